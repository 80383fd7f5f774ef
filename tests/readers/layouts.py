"""Writes a signal as each instrument would."""

import io
import struct

import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table
from odf.text import P


def rows(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*map(list, columns), strict=True))


def lsi(x, y):
    return (
        "01/02/2020\t10:00\nPseudo Cross Correlation\nScattering angle:\t45.0\nDuration (s):\t30\n"
        "Wavelength (nm):\t660\nRefractive index:\t1.33\nViscosity (mPas):\t0.89\n"
        "Temperature (K):\t298\nCumulant 1st\t-Inf\n\nLag time (s)         g2-1\n0\t17\n"
        + rows("{:e}\t{:e}", x, y)
        + "\nCount Rate History (KHz)  CR CHA / CR CHB\n"
        + rows("{}\t210.5\t208.1", range(3 * len(x)))
    )


_ALV = (
    "ALV-7004/USB\nTemperature [K] :\t298\nViscosity [cp]  :\t0.89\nRefractive Index:\t1.33\n"
    'Wavelength [nm] :\t633\nAngle [\xb0] :\t45\nDuration [s] :\t10\nMode :\t"{}"\n\n'
)


def alv_crossed(x, y):
    block = rows("{:e}\t9\t8\t{:e}\t{:e}", x, 1.1 * y, 0.9 * y)
    return _ALV.format("A-CH0+1  C-CH0/1+1/0") + '"Correlation"\n' + block


def alv_runs(x, y):
    title = '"Correlation (Multi, Averaged)"\n"Lag [ms]"\t"Average"\t"Run  1"\t"Run  2"\n'
    return _ALV.format("C-CH0/1") + title + rows("{:e}\t{:e}\t{:e}\t{:e}", x, y, 2 * y, 0 * y)


def zetasizer_copy(x, y):
    return "X Lag Time\tRecord 3: latex\n" + rows("{:e}\t{:e}", x, y) + rows("{}e9\t0", range(1, 6))


def zetasizer_xplorer(x, y):
    return (
        "Time (\xb5s) - a [Steady state],Correlation Coefficient (g\u2082-1) - a [Steady state]\n"
    ) + rows("{:e},{:e}", x, y)


def zetasizer_export(x, y):
    lists = [",".join(f"{v:e}" for v in values) for values in (y[:14], x[:14], y, x)]
    return ",".join(f'"{cell}"' for cell in ["1", "latex", *lists, "0.3"]) + "\n"


def topspin(x, y):
    delays = [
        f"{v * 1e6:.3f}u" if v < 1 else f"{v * 1e3:.3f}m" if v < 5 else f"{v:.6f}s" for v in x
    ]
    return (
        "SIMFIT RESULTS\n=====\n\nAREA fit : Inversion-Recovery(T1) : I[t]=I[0]+P*exp(-t/T1)\n\n"
        f"{len(x)} points for Peak 1,  Peak Point = 5 ppm\n\nT1 = 2.6m\n\n"
        "Point Tau Expt Calc Difference\n\n"
        + rows("{} {} {:e} 1 2", range(1, len(x) + 1), delays, y)
        + "\n=====\n"
    )


def prospa(x, y, code=504):
    axis = x.astype("<f4").tobytes() * (code > 501)
    head = b"SORPATAD1.1V" + struct.pack("<5i", code, len(y), 1, 1, 1)
    return head + axis + y.astype("<f4" if code == 503 else "<c8").tobytes()


def horiba(x, y):
    head = f"Item name: Decay\n\nTime calibration: {x[0]:E}ns/ch\n\nChan\tData\n"
    return head + rows("{}\t{:e}", range(1, len(x) + 1), y)


def picoharp(x, y):
    head = "#PicoHarp 300  Histogram Data\n#channels per curve\n99\n#ns/channel\n"
    return head + f"{x[0]:e}\t1\t\n#counts\n" + rows("{:e}\t0\t", [1, *y, 0, 0, 0])


def spcm(x, y):
    head = "  Title : dye\n  Revision : 12 bits ADC\n  Date : 2018-07-25\n  Time : 11:14:07\n\n"
    block = "*END\n*BLOCK 1  ( Time[ns]  No_of_photons )\n" + rows("{:f} , {:10f}", x, y)
    return head + block + "*END\n"


def spcm_counts(x, y):
    head = "  Title : dye\n\n  SYS_PARA_BEGIN:\n  #SP [SP_TAC_G,I,3]\n"
    head += f"  #SP [SP_TAC_TC,F,{x[0] / 1e9:e}]\n  SYS_PARA_END:\n*END\n"
    return head + "*BLOCK 1 Decay  ( No_of_photons )\n" + rows("{:e}", [1, *y]) + "*END\n"


def helios(x, y):
    settings = [26, x[0] / 1e3, len(x), 465000, 128] + [0] * (len(x) - 5)
    return rows("\t".join(["{}"] * len(x)), *np.c_[settings, y, 0 * y])


def reptate(x, y):
    """Its names are separated unlike its rows, and there are more of them than columns."""
    head = "T=-10;Mw=94.9;chem=PI;\nt\tG(t)\tTemp\tPhase angle\tTorque\ns\tPa\t\xb0C\t \tN-m\n"
    return head + rows("{:15e}{:15e}    -10.01", x, y)


def rheoplus(x, y):
    series = (
        "Data Series Information\nName:\t\t\t{}\n\nMeas. Pts.\tStorage Modulus\t"
        "Relaxation Modulus\tStatus\tTime\tStrain\n\t[Pa]\t[Pa]\t[]\t[s]\t[%]\n"
        "1\t******\t-2E+6\tDy_auto\t1E-4\t0.5\n"
    )
    body = "{}\t******\t{:E}\tDy_auto\t{:E}\t1E0"
    return "\n".join(
        series.format(name) + rows(body, range(2, len(x) + 2), size * y, x)
        for name, size in (("gel", 1), ("stiff gel", 2))
    )


def _bytes(save):
    save(stream := io.BytesIO())
    return stream.getvalue()


def _cells(x, y):
    return [["time (ms)", "signal"], *np.c_[x, y].tolist()]


def xlsx(x, y):
    book = openpyxl.Workbook()
    for row in _cells(x, y):
        book.active.append(row)
    return _bytes(book.save)


def xls(x, y):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate(_cells(x, y)):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    return _bytes(book.save)


def ods(x, y):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    for cells in _cells(x, y):
        sheet.addElement(row := table.TableRow())
        for value in cells:
            kind = (
                {"valuetype": "string"}
                if isinstance(value, str)
                else {"valuetype": "float", "value": value}
            )
            row.addElement(cell := table.TableCell(**kind))
            cell.addElement(P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    return _bytes(book.write)


# The kernel and the unit that each one sets.
LAYOUTS = {
    lsi: ("dls", "s"),
    alv_crossed: ("dls", "ms"),
    alv_runs: ("dls", "ms"),
    zetasizer_copy: ("dls", "us"),
    zetasizer_xplorer: ("dls", "us"),
    zetasizer_export: ("dls", "us"),
    topspin: ("inversion", "s"),
    prospa: (None, None),
    horiba: ("decay", "ns"),
    picoharp: ("decay", "ns"),
    spcm: ("decay", "ns"),
    spcm_counts: ("decay", "ns"),
    helios: ("decay", "s"),
    reptate: (None, "s"),
    rheoplus: ("decay", "s"),
    xlsx: (None, "ms"),
    xls: (None, "ms"),
    ods: (None, "ms"),
}
WORKBOOKS = (xlsx, xls, ods)

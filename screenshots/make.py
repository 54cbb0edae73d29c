#!/usr/bin/env python3
"""Makes every picture in this folder again, by pressing keys in the real program.

    cargo build --release && screenshots/make.py [BINARY]

It needs a Unix, Python 3.9 with the packages pyte and pillow, and the fonts DejaVu Sans Mono and DejaVu Sans.
"""

import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from PIL import Image

sys.dont_write_bytecode = True
from terminal import Terminal

HERE = Path(__file__).resolve().parent
BINARY = Path(sys.argv[1] if len(sys.argv) > 1 else HERE.parent / "target/release/stepl").resolve()


@contextmanager
def workbench(file, size=(120, 34)):
    """The workbench on a copy of one of the examples."""
    with tempfile.TemporaryDirectory() as home:
        folder = shutil.copytree(HERE.parent / "examples", Path(home) / "examples")
        with Terminal([str(BINARY), file], folder, home, *size) as terminal:
            yield terminal


def go_to(file, text):
    """The keys that put the cursor on some text of an example."""
    before = (HERE.parent / "examples" / file).read_text().split(text)[0].split("\n")
    return f"<Ctrl+G>{len(before)}:{len(before[-1]) + 1}<Enter>"


def still(name, file, keys, size=(120, 34)):
    with workbench(file, size) as terminal:
        terminal.press(keys)
        terminal.picture().save(HERE / name, optimize=True)


def live_reload():
    """The game of life runs on while its library is saved by another editor."""
    with workbench("life.stp") as terminal:
        terminal.press("<Ctrl+O>life-rules<Enter><Ctrl+O>life.stp<Enter><F5><Wait generation><Ctrl+O>life-rules<Enter>")
        rules = terminal.folder / "life-rules.stp"
        rules.write_text(rules.read_text().replace('"#"', '"O"').replace("'width 24", "'width 30").replace("second 5", "second 1"))
        terminal.press("<Wait reloaded><Wait O O>")
        terminal.picture().save(HERE / "live-reload.png", optimize=True)


def demo():
    """The tutorial in short. Each frame is some keys, and the milliseconds for which their result is shown."""
    script = [
        (go_to("bug.stp", "(bill ben"), 1400), ("<F5>", 2000), ("<F7>", 700), ("<F7>", 700), ("<F7>", 1400),
        ("<Alt+4><Left>", 250), *[("<Left>", 250)] * 4, ("<Alt+5>z", 3000),
        ("z<Esc>" + go_to("bug.stp", "(+ total") + "<Alt+H>", 1600), ("<Up><Up>", 1200),
        ("<Enter>3/dish<Enter>", 800), ("y", 2200), ("<End><Enter>", 2200), ("<F5>3<Esc>vz", 4000),
    ]
    frames = []
    with workbench("bug.stp", (100, 28)) as terminal:
        for keys, _ in script:
            terminal.press(keys)
            frames.append(terminal.picture())
    # With one palette for all frames, only what changes between them is stored.
    sheet = Image.new("RGB", (frames[0].width, frames[0].height * len(frames)))
    for index, frame in enumerate(frames):
        sheet.paste(frame, (0, index * frame.height))
    palette = sheet.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(HERE / "demo.gif", save_all=True, append_images=rest, duration=[time for _, time in script], loop=0)


still("stepping.png", "invoice.stp", go_to("invoice.stp", "(def 'full") + "<F9><Alt+4>wnet<Enter><F5><F5><F5><F5><Shift+F5>"
      + "<Alt+3>/item<Enter><Right><Esc><Alt+2>(* item.count 2)<Enter><Esc><F8><F10>")
still("going-back.png", "bug.stp", "<F5>" + go_to("bug.stp", "(+ total") + "<Alt+H><Up><Up>"
      + "<Alt+3>/guest<Enter><Right><Esc><Alt+4>")
still("turing-machine.png", "turing.tl", go_to("turing.tl", "(carry (") + "<F9><F5><F5><F5><F5><F5><Shift+F5><Shift+F5>")
still("light-theme.png", "tour.stp", "<Alt+T>light<Enter><Alt+K>" + go_to("tour.stp", "(* n (fact")
      + "<F5><Alt+H><Up><Enter><Alt+2>(list n (* n n))<Enter><Esc>")
still("calls.png", "hanoi.skl", "<F5><Alt+4><Home>" + "<Right>" * 10 + "<Alt+5>z", (100, 28))
still("why.png", "bug.stp", "<F5>" + go_to("bug.stp", "(+ total") + "<Alt+H><Up><Up><Enter>3/dish<Enter>y3<Esc>v", (140, 46))
live_reload()
demo()

"""A terminal in memory that runs the real stepl, takes keys, and draws its screen as a picture."""

import fcntl
import os
import pty
import re
import select
import struct
import termios
import time
from functools import cache

import pyte
from PIL import Image, ImageDraw, ImageFont

KEYS = {
    "Enter": "\r", "Tab": "\t", "Shift+Tab": "\x1b[Z", "Esc": "\x1b", "Backspace": "\x7f", "Space": " ", "lt": "<",
}
# Keys that are sent as `ESC [ number ; modifiers letter`.
SEQUENCES = {
    "Up": (1, "A"), "Down": (1, "B"), "Right": (1, "C"), "Left": (1, "D"), "End": (1, "F"), "Home": (1, "H"),
    "Delete": (3, "~"), "PageUp": (5, "~"), "PageDown": (6, "~"),
    **{f"F{n + 1}": (code, "~") for n, code in enumerate([11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24])},
}
MODIFIERS = {"Shift": 1, "Alt": 2, "Ctrl": 4}

CELL_WIDTH, CELL_HEIGHT, FONT_SIZE, MARGIN = 12, 25, 20, 12
# Lines are drawn rather than set in type, so that they join. Each names the sides that it touches.
LINES = {"─": "lr", "│": "ud", "╭": "rd", "╮": "ld", "╰": "ru", "╯": "lu"}
# The corners and joints of boxes, which are not rounded.
JOINTS = {"┌": "rd", "┐": "ld", "└": "ru", "┘": "lu", "├": "udr", "┤": "udl", "┬": "lrd", "┴": "lru", "┼": "lrud"}
BLOCKS = "▁▂▃▄▅▆▇█"


def encode(key):
    """The bytes that xterm sends for a key such as `a`, `Ctrl+S`, `Shift+F8` or `Click 10,4`."""
    if key.startswith("Click "):
        column, row = (int(number) + 1 for number in key[6:].split(","))
        return f"\x1b[<0;{column};{row}M\x1b[<0;{column};{row}m"
    if len(key) == 1 or key in KEYS:
        return KEYS.get(key, key)
    *held, name = key.split("+")
    if name in SEQUENCES:
        number, letter = SEQUENCES[name]
        if held:
            return f"\x1b[{number};{1 + sum(MODIFIERS[modifier] for modifier in held)}{letter}"
        return f"\x1b[{number if letter == '~' else ''}{letter}"
    text = KEYS.get(name, name.lower())
    return "\x1b" * ("Alt" in held) + (chr(ord(text) & 0x1F) if "Ctrl" in held else text)


@cache
def font(character, bold, italic):
    style = "Bold" * bold + "Oblique" * italic
    for name in ["DejaVuSansMono" + ("-" + style if style else ""), "DejaVuSansMono", "DejaVuSans"]:
        face = load_font(name)
        if bytes(face.getmask(character)) != bytes(face.getmask("\uffff")):
            break
    return face


@cache
def load_font(name):
    return ImageFont.truetype(name + ".ttf", FONT_SIZE)


def colour(name, default):
    return default if name == "default" else "#" + name if re.fullmatch("[0-9a-f]{6}", name) else name


class Terminal:
    """Runs `command` in `folder`, with its settings and state under `home`."""

    def __init__(self, command, folder, home, columns, rows):
        self.folder = folder
        self.screen = pyte.Screen(columns, rows)
        self.stream = pyte.ByteStream(self.screen)
        self.process, self.port = pty.fork()
        if self.process == 0:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
            os.chdir(folder)
            os.execve(command[0], command, {"HOME": str(home), "TERM": "xterm", "COLORTERM": "truecolor"})
        self.wait_for("Editor")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self.port)
        os.waitpid(self.process, 0)

    def settle(self, quiet=0.15, patience=2):
        """Reads until the screen has been still for `quiet` seconds."""
        end = time.monotonic() + patience
        while time.monotonic() < end and select.select([self.port], [], [], quiet)[0]:
            self.stream.feed(os.read(self.port, 1 << 16))

    def wait_for(self, text):
        for _ in range(100):
            self.settle()
            if text in self.text():
                return
        raise TimeoutError(f"{text!r} did not appear on this screen:\n{self.text()}")

    def press(self, script):
        """Sends keys such as `(f x)<Enter><Shift+F8>`. `<Wait text>` waits until the text is shown."""
        for named, plain in re.findall(r"<([^>]+)>|([^<]+)", script):
            if named.startswith("Wait "):
                self.wait_for(named[5:])
            else:
                os.write(self.port, (plain or encode(named)).encode())
                self.settle()

    def text(self):
        return "\n".join(self.screen.display)

    def picture(self):
        screen = self.screen
        page = colour(screen.buffer[1][0].bg, "black")
        size = (screen.columns * CELL_WIDTH + 2 * MARGIN, screen.lines * CELL_HEIGHT + 2 * MARGIN)
        image = Image.new("RGB", size, page)
        pen = ImageDraw.Draw(image)
        cells = []
        for row in range(screen.lines):
            for column in range(screen.columns):
                cell = screen.buffer[row][column]
                ink, paper = colour(cell.fg, "white"), colour(cell.bg, page)
                ink, paper = (paper, ink) if cell.reverse else (ink, paper)
                x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
                pen.rectangle((x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1), paper)
                cells.append((cell, x, y, ink))
        for cell in cells:
            draw_cell(pen, *cell)
        if not screen.cursor.hidden:
            _, x, y, _ = cells[screen.cursor.y * screen.columns + min(screen.cursor.x, screen.columns - 1)]
            pen.rectangle((x, y + 2, x + 1, y + CELL_HEIGHT - 3), "gray")
        return image


def draw_cell(pen, cell, x, y, ink):
    right, bottom = x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1
    if cell.data in LINES:
        draw_line(pen, LINES[cell.data], x, y, ink)
    elif cell.data in JOINTS:
        draw_line(pen, JOINTS[cell.data], x, y, ink, is_round=False)
    elif cell.data and cell.data in BLOCKS:
        pen.rectangle((x, bottom + 1 - CELL_HEIGHT * (BLOCKS.index(cell.data) + 1) // 8, right, bottom), ink)
    elif cell.data.strip():
        pen.text((x, y + FONT_SIZE - 1), cell.data, ink, font(cell.data, cell.bold, cell.italics), anchor="ls")
    if cell.underscore:
        pen.line((x, bottom - 2, right, bottom - 2), ink)


def draw_line(pen, sides, x, y, ink, is_round=True):
    middle_x, middle_y, radius = x + CELL_WIDTH // 2, y + CELL_HEIGHT // 2, CELL_WIDTH // 2 - 1
    gap = radius if is_round and sides not in ("lr", "ud") else 0
    strokes = {
        "l": (x, middle_y, middle_x - gap, middle_y),
        "r": (middle_x + gap, middle_y, x + CELL_WIDTH - 1, middle_y),
        "u": (middle_x, y, middle_x, middle_y - gap),
        "d": (middle_x, middle_y + gap, middle_x, y + CELL_HEIGHT - 1),
    }
    for side in sides:
        pen.line(strokes[side], ink)
    if gap:
        centre_x, centre_y = middle_x + (gap if "r" in sides else -gap), middle_y + (gap if "d" in sides else -gap)
        start = {"lu": 0, "ru": 90, "rd": 180, "ld": 270}[sides]
        pen.arc((centre_x - gap, centre_y - gap, centre_x + gap, centre_y + gap), start, start + 90, ink)

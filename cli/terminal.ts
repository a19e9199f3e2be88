import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import kleur from "kleur";
import { printable } from "../lib/text/printable.ts";

const PROGRESS_AFTER_MS = 1000;

/** Results go to stdout; messages and progress go to stderr. */
export class Terminal {
  /** A person reads the results. What goes to a pipe keeps one shape, for programs. */
  readonly isTerminal = isatty(1);
  /** Unlimited in a pipe, where nothing may be cut. */
  readonly width = this.isTerminal ? process.stdout.columns || 80 : Number.POSITIVE_INFINITY;
  readonly isInteractive = isatty(0) && isatty(2);
  readonly #started = Date.now();
  #showsProgress = false;
  #timer?: NodeJS.Timeout;

  constructor(private readonly env: NodeJS.ProcessEnv) {
    this.colourFor(1);
  }

  /** No terminal can be asked, so this goes by those that are known to show links. */
  get hasLinks(): boolean {
    const {
      FORCE_HYPERLINK,
      TERM = "",
      TERM_PROGRAM = "",
      VTE_VERSION,
      WT_SESSION,
      KONSOLE_VERSION,
    } = this.env;
    if (FORCE_HYPERLINK) return FORCE_HYPERLINK !== "0";
    const isKnown =
      /kitty|alacritty|foot|ghostty|iTerm|WezTerm|vscode/.test(TERM + TERM_PROGRAM) ||
      Number(VTE_VERSION) >= 5000 ||
      WT_SESSION ||
      KONSOLE_VERSION;
    return this.isTerminal && !/^(screen|tmux|dumb)/.test(TERM) && Boolean(isKnown);
  }

  /** Turns colour on or off for text that is about to be made for this stream. */
  colourFor(stream: 1 | 2): void {
    const { NO_COLOR, FORCE_COLOR, TERM } = this.env;
    kleur.enabled = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : isatty(stream) && TERM !== "dumb");
  }

  print(lines: readonly string[], stream: 1 | 2 = 1): void {
    this.endProgress();
    write(stream, lines.map((line) => `${line}\n`).join(""));
  }

  printJson(value: unknown): void {
    const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
    this.print([JSON.stringify(value, undefined, 2).replace(/[\x7f-\x9f]/g, escaped)]);
  }

  say = (text: string): void => this.print([printable(text)], 2);

  /** Shown on a terminal only, once the command has run long enough to make someone wonder. */
  progress = (text: string): void => {
    if (!isatty(2) || this.env.TERM === "dumb") return;
    clearTimeout(this.#timer);
    const show = () => {
      this.#showsProgress = true;
      write(2, `\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 2)}…`);
    };
    const wait = this.#started + PROGRESS_AFTER_MS - Date.now();
    if (wait > 0) this.#timer = setTimeout(show, wait).unref();
    else show();
  };

  /** Resolves once it is safe to exit. */
  async flush(): Promise<void> {
    for (const stream of ([1, 2] as const).filter(isWindowsConsole))
      await new Promise((resolve) => streamOf(stream).write("", resolve));
  }

  endProgress(): void {
    clearTimeout(this.#timer);
    if (this.#showsProgress) write(2, "\r\x1b[K");
    this.#showsProgress = false;
  }
}

/** It takes raw bytes for its legacy code page and shows escape codes as text, so Node has to translate. */
function isWindowsConsole(stream: 1 | 2): boolean {
  return process.platform === "win32" && isatty(stream);
}

function streamOf(stream: 1 | 2): NodeJS.WriteStream {
  return stream === 1 ? process.stdout : process.stderr;
}

/** A reader that has gone, as in `git stack | head`, is no error. */
function write(stream: 1 | 2, text: string): void {
  if (isWindowsConsole(stream)) return void streamOf(stream).write(text);
  let rest = Buffer.from(text);
  while (rest.length > 0) {
    try {
      rest = rest.subarray(writeSync(stream, rest));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE") return;
      if (code !== "EAGAIN") throw error;
    }
  }
}

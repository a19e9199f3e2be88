const exitCodes = {
  failed: 1,
  "no-repository": 2,
  "no-stack": 2,
  conflict: 3,
  forge: 4,
  network: 4,
  usage: 5,
  config: 5,
  ambiguous: 6,
  "in-progress": 7,
  refused: 8,
} as const;

export type ErrorCode = keyof typeof exitCodes;

/** Every expected failure: its kind, its cause in plain words, and what to do next. */
export class StackError extends Error {
  override readonly name = "StackError";
  readonly code: ErrorCode;
  readonly hints: readonly string[];
  /** Facts for programs, such as the files in conflict. */
  readonly details: Readonly<Record<string, unknown>>;

  constructor(
    code: ErrorCode,
    message: string,
    hints: readonly string[] = [],
    details: Record<string, unknown> = {},
  ) {
    super(message);
    this.code = code;
    this.hints = hints;
    this.details = details;
  }

  get exitCode(): number {
    return exitCodes[this.code];
  }
}

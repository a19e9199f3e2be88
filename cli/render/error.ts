import kleur from "kleur";
import { StackError } from "../../lib/model/stack-error.ts";
import { prose } from "./prose.ts";

export function toStackError(thrown: unknown): StackError {
  if (thrown instanceof StackError) return thrown;
  const { message = String(thrown), syscall } = thrown as NodeJS.ErrnoException;
  const hint = syscall
    ? "Check the permissions and the free space there."
    : "This is a bug in git stack. `--verbose` shows where.";
  return new StackError("failed", message, [hint]);
}

export function renderError({ message, hints }: StackError): string[] {
  return [
    `${kleur.red().bold("error:")} ${prose(message)}`,
    ...hints.map((hint) => `${kleur.yellow("hint:")} ${prose(hint)}`),
  ];
}

export function errorAsJson({ code, message, hints, details }: StackError) {
  return { error: { code, message, hints, ...details } };
}

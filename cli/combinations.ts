import { StackError } from "../lib/model/stack-error.ts";
import type { Command, Parameter } from "./command.ts";
import { flagOf } from "./command.ts";

/** No flag is passed over in silence: a combination that the command table rules out is an error. */
export function requireFittingTogether(command: Command, args: Readonly<Record<string, unknown>>): void {
  const { parameters } = command;
  const isGiven = (name: string) =>
    args[name] !== undefined && args[name] !== (parameters[name]?.negated ?? false);
  const nameOf = (name: string) => {
    const parameter = parameters[name] as Parameter;
    if (parameter.positional || parameter.afterDashes) return `<${parameter.value ?? name}>`;
    return `--${parameter.negated ? "no-" : ""}${flagOf(name)}`;
  };
  for (const [name, { excludes, needs }] of Object.entries(parameters).filter(([name]) => isGiven(name))) {
    const other = excludes?.find(isGiven);
    if (other)
      throw new StackError("usage", `${nameOf(name)} cannot be combined with ${nameOf(other)}.`, [
        "Give one of them.",
      ]);
    if (needs && !isGiven(needs))
      throw new StackError("usage", `${nameOf(name)} goes with ${nameOf(needs)}.`, [
        `Add that, or leave out ${nameOf(name)}.`,
      ]);
  }
}

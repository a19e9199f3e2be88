import type { Config } from "../git/config.ts";
import { StackError } from "../model/stack-error.ts";

export interface AgentRole {
  readonly name: string;
  /** A line for the shell. */
  readonly command: string;
}

/** In the order that they were first set. An empty command turns off a role that a wider scope sets. */
export function configuredRoles(config: Config): AgentRole[] {
  return config.subsections("stack.role", "command").flatMap((name) => {
    const command = config.get(`stack.role.${name}.command`);
    if (command === undefined) return [];
    if (/^[\p{L}\p{N}_.-]+$/u.test(name)) return [{ name, command }];
    throw new StackError("config", `The role "${name}" needs a name of one word.`, [
      "Rename its section in your Git config, using letters, digits and hyphens.",
    ]);
  });
}

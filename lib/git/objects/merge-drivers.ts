import type { Environment } from "../git.ts";
import type { Repository } from "../repository.ts";

/** `guarded` runs the user's merge drivers, and `plain` runs Git's own merge in their place. */
export type Drivers = "guarded" | "plain";

const BY_LINES = "git merge-file -q --marker-size=%L -L ours -L base -L theirs %A %O %B || false";

/** A driver may merge. One that only picks a side, as `merge=ours` does, throws a change away and is overruled. */
function guarded(driver: string): string {
  return [
    "cp %A %A.ours || exit 1",
    `(${driver}`,
    `) && if cmp -s %A %A.ours || cmp -s %A %B; then cp %A.ours %A && ${BY_LINES}; fi`,
    "status=$?; rm -f %A.ours; exit $status",
  ].join("\n");
}

/** The environment in which no merge that Git makes can throw a side away. */
export function mergingWith({ config, git }: Repository, drivers: Drivers): Environment {
  const commands = new Map([["union", "git merge-file -q --union %A %O %B"]]);
  for (const name of config.subsections("merge", "driver"))
    commands.set(name, config.get(`merge.${name}.driver`) ?? "false");
  const settings = [...commands].map(([name, command]) => [
    `merge.${name}.driver`,
    drivers === "plain" ? BY_LINES : guarded(command),
  ]);
  if (drivers === "plain") settings.push(["merge.renormalize", "false"]);
  // This is how `git -c` hands settings down, so these come after any that the user gave that way.
  const words = settings.map((pair) => pair.map((text) => `'${text.replaceAll("'", "'\\''")}'`).join("="));
  return { GIT_CONFIG_PARAMETERS: [git.env.GIT_CONFIG_PARAMETERS, ...words].filter(Boolean).join(" ") };
}

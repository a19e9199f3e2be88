import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { World } from "../../fixtures/world.ts";
import { cachePathOf, compileBundle, loadBundle } from "./code-cache.ts";

// V8 compiles a function when it is first called. So the daily commands run once in a scratch repository, and
// the code cache holds what they needed: all of it would take longer to load than it saves.
const path = resolve("dist/main.cjs");
const script = compileBundle(path);
const { main } = loadBundle(script, path, createRequire(path));
const world = new World();
try {
  const { repo } = world;
  const stack = (...args: string[]) => main(["-C", repo.path, ...args]);
  process.env = { ...world.tick() };
  repo.branches("a", "b");
  await stack("push");
  world.commitOnRemote("main", "T", { "A.txt": "A\n" });
  repo.git("fetch");
  for (const command of [["amend", "2"], ["absorb"]]) {
    repo.stage({ "B.txt": `${command}\n` });
    await stack(...command);
  }
  await stack("ls");
  await stack("restack", "--trunk");
} finally {
  writeFileSync(cachePathOf(path), script.createCachedData());
  await world.close();
}

/** Names the group that each of these paths is in. */
export type Grouper = (paths: readonly string[]) => (path: string) => string;

/** By the first folder in which the paths part ways. */
export const byFolder: Grouper = (paths) => {
  const folders = paths.map((path) => path.split("/").slice(0, -1));
  const [first = []] = folders;
  let depth = 0;
  while (depth < first.length && folders.every((each) => each[depth] === first[depth])) depth++;
  return (path) =>
    path
      .split("/")
      .slice(0, -1)
      .slice(0, depth + 1)
      .join("/") || "top level";
};

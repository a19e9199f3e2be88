/** A node that the token may not read is null. */
export type Nodes<Node> = { nodes: (Node | null)[] | null } | null;

export function nodesIn<Node>(list: Nodes<Node> | undefined): Node[] {
  return (list?.nodes ?? []).filter((node) => node !== null);
}

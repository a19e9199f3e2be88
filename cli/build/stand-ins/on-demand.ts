// In place of node:crypto and node:zlib, which take a twentieth of `git stack ls` to load, and which it seldom needs.

function onDemand(module: string, name: string) {
  type Exports = Record<string, (...args: unknown[]) => unknown>;
  return (...args: unknown[]) => (process.getBuiltinModule(module) as Exports)[name]?.(...args);
}

export const createHash = onDemand("crypto", "createHash");
export const randomBytes = onDemand("crypto", "randomBytes");
export const timingSafeEqual = onDemand("crypto", "timingSafeEqual");
export const deflateSync = onDemand("zlib", "deflateSync");
export const inflateSync = onDemand("zlib", "inflateSync");

/**
 * `{ ...base, ...changes }`, for code that runs once for each person. On Node 20, adding a key to a spread copy gives
 * every copy its own hidden class, which makes building and reading them about ten times slower.
 */
export function copyWith<Base extends object>(base: Base, changes: Partial<NoInfer<Base>>): Base {
  return Object.assign({}, base, changes);
}

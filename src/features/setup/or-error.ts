/** Returns an error of that class in place of throwing it. */
export function orError<T, E>(promise: Promise<T>, expected: new (...args: never[]) => E): Promise<T | E> {
  return promise.catch((cause) => (cause instanceof expected ? cause : Promise.reject(cause)));
}

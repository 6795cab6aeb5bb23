/** Those who edited a request's issue besides its author, from the message of its commit. */
export function editorsIn(message: string): string[] {
  return [...message.matchAll(/^Edited-by: ([\w-]+)$/gm)].map(([, login = ""]) => login);
}

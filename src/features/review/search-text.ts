/** Text as a search compares it: without letter case, accents or curly apostrophes. It also runs in the browser. */
export function searchText(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").replace(/[‘’]/g, "'").toLowerCase();
}

// What the routes have in common.

/** Far smaller than GitHub's, so that a caller who reads only the first page is found out. */
const PAGE_SIZE = 3;

export function sendPage(request, response, items) {
  const url = new URL(request.originalUrl, `http://${request.headers.host}`);
  // A few of GitHub's lists are paged by a cursor.
  const parameter = url.pathname.endsWith("/activity") ? "after" : "page";
  const page = Number(url.searchParams.get(parameter) ?? 1);
  url.searchParams.set(parameter, String(page + 1));
  if (items.length > page * PAGE_SIZE) response.set("link", `<${url}>; rel="next"`);
  response.json(items.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE));
}

export const sendError = (response, status, message) => response.status(status).json({ message });

export const sendFound = (response, value) => (value ? response.json(value) : sendError(response, 404, "Not Found"));

/** Issues and pull requests are listed by state, newest first. */
export function listed(records, { state = "open", direction = "desc" }) {
  const found = records.filter((record) => state === "all" || record.state === state);
  return direction === "desc" ? found.reverse() : found;
}

export * from "./page.ts"; // moved

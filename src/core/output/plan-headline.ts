export * from "./plan/headline.ts"; // moved

export * from "./plan/json.ts"; // moved

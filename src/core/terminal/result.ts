export * from "./plan.ts"; // moved

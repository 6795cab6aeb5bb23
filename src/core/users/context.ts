export * from "./user.ts"; // moved

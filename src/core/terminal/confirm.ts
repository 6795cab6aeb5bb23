export * from "./questions.ts"; // moved

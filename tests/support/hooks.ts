import { stopSharedSpark } from "./spark";

export const mochaHooks = { afterAll: stopSharedSpark };

import { resumingFrom } from "./resume";
import { stopSharedSpark } from "./spark";

const { PASSED_TESTS } = process.env;

export const mochaHooks = { ...(PASSED_TESTS && resumingFrom(PASSED_TESTS)), afterAll: stopSharedSpark };

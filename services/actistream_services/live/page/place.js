// What is shown stands in the address's fragment, so that any view can be linked to.

import { query } from "./api.js";

/** Its keys are `view` ("history" or none), `device`, `date` and `zone`. */
export const place = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export const linkTo = (changes) => `#${query({ ...place(), ...changes })}`;

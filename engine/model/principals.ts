/** Unity Catalog names a user by email, a service principal by application id, and a group by anything else. */

export function isApplicationId(principal: string): boolean {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(principal);
}

export function isGroup(principal: string): boolean {
  return !isApplicationId(principal) && !/^\S+@\S+$/.test(principal);
}

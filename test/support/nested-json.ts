/** JSON text of empty arrays, nested this deep. */
export const brackets = (levels: number) => '['.repeat(levels) + ']'.repeat(levels);

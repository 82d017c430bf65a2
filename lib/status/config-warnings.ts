/** Warnings that count toward the verdict, since a trade is not run as the config reads. */
export const CONFIG_WARNINGS = ['config-differs', 'orphaned', 'mirror'];

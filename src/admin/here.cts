// CommonJS in both builds, since the two module systems have no common way to ask where a file is.
export const here: string = __dirname;

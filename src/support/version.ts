// scripts/bundle.js defines these constants when it bundles droidpkg.
declare const DROIDPKG_VERSION: string;
declare const DROIDPKG_CODE_DIGEST: string;

export const VERSION: string = DROIDPKG_VERSION;

/** This digest of droidpkg's own source differs between any two builds whose source differs. */
export const CODE_DIGEST: string = DROIDPKG_CODE_DIGEST;

// The rule files that `getDefaultProguardFile` names, without the rules that droidpkg gives R8 for every app.

const KEEP = '@android.support.annotation.Keep';

const COMMON = `
# The licensing service is found by its interface's name.
-keep public class com.android.vending.licensing.ILicensingService
-keep public class com.google.vending.licensing.ILicensingService
-keep public class com.google.android.vending.licensing.ILicensingService

# What is marked with the support library's annotation, as with AndroidX's.
-keep ${KEEP} class * { *; }
-keepclasseswithmembers class * { ${KEEP} <methods>; }
-keepclasseswithmembers class * { ${KEEP} <fields>; }
-keepclasseswithmembers class * { ${KEEP} <init>(...); }
`;

export const DEFAULT_RULES = new Map([
  ['proguard-android.txt', `-dontoptimize\n${COMMON}`],
  ['proguard-android-optimize.txt', `-allowaccessmodification\n${COMMON}`],
]);

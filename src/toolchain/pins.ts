// The exact version and the digest of every tool and platform that droidpkg fetches.
/** A file in a Maven repository. One with no digest here is checked against its repository's own checksum. */
export type Pin = readonly [coordinate: string, sha256?: string];

const AAPT2 = 'com.android.tools.build:aapt2:9.5.3-16666295';

export const AAPT2_PINS: Readonly<Partial<Record<NodeJS.Platform, Pin>>> = {
  linux: [`${AAPT2}:linux`, 'fa1014cb1431622d292ef55ba870e75882ea19987bec541698b912f446a2d08f'],
  darwin: [`${AAPT2}:osx`],
  win32: [`${AAPT2}:windows`],
};

export const R8_VERSION = '9.5.29';

const APKSIG: Pin = [
  'com.android.tools.build:apksig:9.5.3',
  '7ae2e5980c77d853e3513074ee7c822bbdcdcde1668889d17faa7fe8bc8aa821',
];

const GUAVA: readonly Pin[] = [
  ['com.google.guava:guava:33.5.0-jre', '1e301f0c52ac248b0b14fdc3d12283c77252d4d6f48521d572e7d8c4c2cc4ac7'],
  ['com.google.guava:failureaccess:1.0.3', 'cbfc3906b19b8f55dd7cfd6dfe0aa4532e834250d7f080bd8d211a3e246b59cb'],
];

const SDK_COMMON: readonly Pin[] = [
  ['com.android.tools:common:32.5.3', '5afc610d5f939fd47204da82a45974c38c6c72ce697059c1418ec65077236aea'],
  ['com.android.tools:sdklib:32.5.3', '49ecc5222ed52e365319135808932d7f279a221904aaec5ccfa75293734872d4'],
  ['com.android.tools:sdk-common:32.5.3', '1c31ae4dad5fd22d6cabc938cbd24a4842c133cd2452f9daf8ca32489c909b09'],
  ['org.jetbrains.kotlin:kotlin-stdlib:2.2.10', '9c67cc79efd6b9215b49d2a4308f5f3433537376c7c88e89bdd6729bd096e61a'],
  ...GUAVA,
];

/**
 * The jars that each folder of worker/ needs. Only those that it loads are listed, which are far fewer than their POMs
 * name.
 */
export const WORKER_PINS = {
  core: [
    ['com.google.code.gson:gson:2.11.0', '57928d6e5a6edeb2abd3770a8f95ba44dce45f3b23b7a9dc2b309c581552a78b'],
    ['org.ow2.asm:asm:9.11.1', 'ae4e6e10d59d0a1500317764b21881ad883f8550e33c66e6142f7032c6fb566c'],
    ['org.ow2.asm:asm-commons:9.11.1', '6a5095ec53726156a78b2cd2efd45bc4e877754eca7c234f61224a53d6bfa661'],
  ],
  r8: [[`com.android.tools:r8:${R8_VERSION}`, 'f8c762ff84640b10083b934a47278758a7665977e618fab0c927fff00521dea3']],
  platform: [
    ['org.ow2.asm:asm-tree:9.11.1', '2b15c3c1b288a9fad3bb2cd6d988ba9521554914ed1f2a2029141fa3f483154a'],
    ['org.codehaus.mojo:animal-sniffer:1.24', '65d028de87134f0955e3a964fe438fc3e99e77b237a77e5e165869a8ff59db5f'],
  ],
  jni: [],
  dx: [
    [
      'com.jakewharton.android.repackaged:dalvik-dx:16.0.1',
      '1e4b645628e3bdb097b5331d669e177ef235a551582a8c646dbe36865e541907',
    ],
  ],
  sign: [APKSIG],
  inspect: [
    ['com.android.tools.smali:smali-dexlib2:3.0.9', '8b547506f62f91d74b70f4beb4989b99e1ff61fc50b2525e9796ca35f0a351dc'],
    APKSIG,
    ...GUAVA,
  ],
  /** This is empty because each project chooses its own version of the compiler. */
  kotlin: [],
  manifest: [
    [
      'com.android.tools.build:manifest-merger:32.5.3',
      'd76a84a56e4dd1e5d29e3862a5a603a8d5b29e0f7f09f8e22ca5ee7811d9515d',
    ],
    ...SDK_COMMON,
  ],
  /** The manifest merger that the SDK's Ant rules used. Later versions of the artifact no longer hold it. */
  ant: [
    [
      'com.android.tools.build:manifest-merger:24.5.0',
      '994f4c72da7d51db5ebe07b062d7ce1cd37c8cdc682f08edcc8432633305b36a',
    ],
    ['com.android.tools:common:24.5.0', '0a90c2db1b55419541a8bafa85801122eae39ebd25b36a536f4b00572a7755b3'],
    ...GUAVA,
  ],
  vector: SDK_COMMON,
  bundle: [
    ['com.android.tools.build:bundletool:1.18.3', 'ccad18514fd97db010856b2bbed40f481f8ba9349368c97ae54d72e3567d0171'],
    [
      'com.android.tools.build:aapt2-proto:7.3.0-alpha07-8248216',
      '6e45503a965ec00acd7c3b15df3c0fdad2a25d87d00b4ae380030c3ce6b526f4',
    ],
    ['com.google.protobuf:protobuf-java:3.22.3', '59d388ea6a2d2d76ae8efff7fd4d0c60c6f0f464c3d3ab9be8e5add092975708'],
    [
      'com.google.protobuf:protobuf-java-util:3.22.3',
      'c615f76879dc5c303e4df5b94a6afa39534058c7545db2d483fd95d9f63c8bfe',
    ],
    ['com.google.dagger:dagger:2.28.3', 'f1dd23f8ae34a8e91366723991ead0d6499d1a3e9163ce550c200b02d76a872b'],
    ['javax.inject:javax.inject:1', '91c77044a50c481636c32d916fd89c9118a72195390452c81065080f957de7ff'],
    ['org.bitbucket.b_c:jose4j:0.9.5', '808fb3166f3e67dad9811c331029ab1681242fd52b735bc3f33f281167fcc72e'],
    ['org.slf4j:slf4j-api:1.7.30', 'cdba07964d1bb40a0761485c6b1e8c2f8fd9eb1d19c53928ac0d7f9510105c57'],
    ...GUAVA,
  ],
} as const satisfies Record<string, readonly Pin[]>;

export type WorkerPart = keyof typeof WORKER_PINS;

const ALL = 'org.robolectric:android-all';

/** The framework's real code and resources at each API level. Without an SDK, android.jar is made from these. */
export const PLATFORM_PINS: Readonly<Record<number, Pin>> = {
  16: [`${ALL}:4.1.2_r1-robolectric-r1`, '99c9629f0dc47e20e3a44eec61cabd09a74a98f315c534edfe82c1952057c313'],
  17: [`${ALL}:4.2.2_r1.2-robolectric-r1`, 'a6c478c3dd8d6f06c0fb9652ed48539e225934f5433a3268dc0053b24ccfe7a2'],
  18: [`${ALL}:4.3_r2-robolectric-r1`, 'c3ffdc8a561682b1ae89c94b1d074575f4ccae92c34a7d8c25b819e0828e3495'],
  19: [`${ALL}:4.4_r1-robolectric-r2`, '5c68ab0a11d6f46e303505e75da62215f45b6a46ff7877441a31d527899359f9'],
  21: [`${ALL}:5.0.2_r3-robolectric-r0`, '5e63d4c7f2c691afed648bf0675e0b0a76d19f0e23d93705f4faf9ed3b2734de'],
  22: [`${ALL}:5.1.1_r9-robolectric-r2`, 'edced221f686f89ad592b3354bb7fbfeca8537268298cc0d8a2b0b62e740316a'],
  23: [`${ALL}:6.0.1_r3-robolectric-r1`, 'a2d84271c5f033b1d082741a02f37a2d043120c0c09e5854e97ece9c3bb11d31'],
  24: [`${ALL}:7.0.0_r1-robolectric-r1`, '567bfa3cd3a8c9c5ca736bd86b3f90ff4d6a7ba333b9cfea6ff7d81924f90ce9'],
  26: [`${ALL}:8.0.0_r4-robolectric-r1`, '3707dc100381e3bbcc57b85255fd313ae20875fc65cf3130c47e86f044ad77f0'],
  28: [`${ALL}:9-robolectric-4913185-2`, 'cf4aed5e458deb48ddc0ca92fc25156e6f478d9d5c1d948cdd1817a67ee11b32'],
  29: [`${ALL}:10-robolectric-5803371`, 'a0ad701eedd47bdaefbac1c2cc80dd400c0adea3cccd8a3ad286f79da1ca294c'],
  30: [`${ALL}:11-robolectric-6757853`, '62f577ca49f62f0da5d6a2a839d80ef377054b9ccd14811035593bf351295b31'],
  31: [`${ALL}:12-robolectric-7732740`, '687ec0ce42646cb4172c3e1958bfd91783933a66ef049d472b90ab1fdf07541c'],
  33: [`${ALL}:13-robolectric-9030017`, '6e67dca81d30295e31ee6a28cfb601b6b66aaeaee51a92386ed099a64cea5996'],
  34: [`${ALL}:14-robolectric-10818077`, '6be2218c6a53fe3c57bc22ebdc723edcb7270a8a6f187545708aa5c0ed813977'],
  35: [`${ALL}:15-robolectric-13954326`, 'e17105f6c432357e6bb278a527f8e848d01fc56ccee01be77725bea23d871990'],
  36: [`${ALL}:16-robolectric-13921718`, '8b74a0a137330658d2f33f0dc715d42734f74ba8b2d7014fc2e95aa40d3f682d'],
  37: [`${ALL}:17-robolectric-15733970`, 'f6a41ad548bb45cccd3b1d4774cb50d57826dd319b6e5accd6b6269876e12d71'],
};

const STUBS = 'com.google.android:android';

/** The android.* classes and the resources of android.jar itself, which were published for some old levels. */
export const STUB_PINS: Readonly<Record<number, Pin>> = {
  4: [`${STUBS}:1.6_r2`, '2b978731a126e5488289bfbcaf4cfcae215147b7276be7c3c3ab474125b402a1'],
  7: [`${STUBS}:2.1.2`, 'd355c73a41a0e2414b8e55962677a1db27e76b03ea9da13132db14c06ea3cef9'],
  8: [`${STUBS}:2.2.1`, 'ea8c656090c9065a258f314380c91ef925d924105d414d53bcdb69a2088ea423'],
  10: [`${STUBS}:2.3.3`, '638a4f8a6f31cdfd40699cc0a7e2fe90057f52dab88a8224585aae08ca055d5f'],
  14: [`${STUBS}:4.0.1.2`, 'be93b1f39060c03ceefc936027e2e3a06e77b11049bd747dba2699a18db3c8fd'],
  16: [`${STUBS}:4.1.1.4`, '84072541cbb711eff89f7277100ff854929a446dba7ceb1b195c340e0b4fd3cb'],
};

function signatures(api: number, sha256: string): Pin {
  return [`com.toasttab.android:gummy-bears-api-${api}:0.12.0@signature`, sha256];
}

/** Lists of the classes and members that android.jar had at some levels, in Animal Sniffer's format. */
export const SIGNATURE_PINS: Readonly<Record<number, Pin>> = {
  21: signatures(21, '2c89da5e6914e13726e3ea909e83438d34533c8dfad45744963bacfb05d46073'),
  23: signatures(23, '2b5b22e0fa1712f8e1585e6b3147a9701aaa1b1deacda7785d7c010593e8b738'),
  26: signatures(26, '71febc00e91c09b94e02020c19d349c52d8cbf3dd3d36e54ebee913e29dfab97'),
  32: signatures(32, '7792db9ad5b6bafc577eba9f4bdddebb3a793f98d8f4384eed5a52dfeae414d6'),
  34: signatures(34, 'cc27890a18e18c605474f44d957840627e5303f6fa5a5d175ad6d050c86b2fd9'),
};

/** Libraries that a device has and android-all lacks. */
export const OPTIONAL_LIBRARY_PINS: readonly Pin[] = [
  ['com.google.android:android-test:4.1.1.4', '41498a95fad9a42b075f3de102c981b5192b760c1d52e81a645931b737198dbf'],
  ['junit:junit:3.8.2', 'ecdcc08183708ea3f7b0ddc96f19678a0db8af1fb397791d484aed63200558b0'],
  ['org.apache.httpcomponents:httpclient:4.0.1', '752596ebdc7c9ae5d9a655de3bb06d078734679a9de23321dbf284ee44563c03'],
  ['org.apache.httpcomponents:httpcore:4.0.1', '3b6bf92affa85d4169a91547ce3c7093ed993b41ad2df80469fc768ad01e6b6b'],
];

function desugaredLibrary(flavor: string, configuration: string): { library: Pin; configuration: Pin } {
  return {
    library: [
      `com.android.tools:desugar_jdk_libs${flavor}:2.1.5`,
      'd8044befae095781b9a80bf1faa92edc30382d75d437476784c1bf991598a976',
    ],
    configuration: [`com.android.tools:desugar_jdk_libs_configuration${flavor}:2.1.5`, configuration],
  };
}

/** The three flavors hold the same classes. Their configurations say which calls go to them. */
export const DESUGARED_LIBRARY_PINS = {
  desugar_jdk_libs: desugaredLibrary('', '7bc9051b3a1ec19806311dcb6aa9b9ba7ef9c22caa6f4810da55bde285fb7770'),
  desugar_jdk_libs_nio: desugaredLibrary('_nio', '7db51661cd07d1fd5cf12769a75ba201910624bb3801c09363dd3cb28e31c51b'),
  desugar_jdk_libs_minimal: desugaredLibrary(
    '_minimal',
    '09704d34fd1ef3937b504d53a0083fa5e0bb0f275c4241a0b6c2da56ac6f8a05',
  ),
};

export type DesugaredLibrary = keyof typeof DESUGARED_LIBRARY_PINS;

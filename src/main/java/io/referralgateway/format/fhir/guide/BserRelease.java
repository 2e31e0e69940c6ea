package io.referralgateway.format.fhir.guide;

/** The versions of BSeR. They reuse the same canonical URLs with different rules. */
enum BserRelease {
  FIRST("bser-1.0.0", UsCore.V3),
  CONNECTATHON("bser-2.0.0-connectathon", UsCore.V5),
  BALLOT("bser-2.0.0-ballot", UsCore.V5);

  final String id;
  final UsCore usCore;

  BserRelease(String id, UsCore usCore) {
    this.id = id;
    this.usCore = usCore;
  }
}

package io.referralgateway.format.fhir.validation.compiled;

/** Ends a check that cannot vouch for a resource. It names a rule, and never quotes a value. */
final class Doubt extends RuntimeException {
  private static final long serialVersionUID = 1;

  Doubt(String place, String reason) {
    super(place + ": " + reason, null, false, false);
  }

  static void unless(boolean sure, String place, String reason) {
    if (!sure) {
      throw new Doubt(place, reason);
    }
  }
}

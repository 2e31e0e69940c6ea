package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.referral.diagnostics.Refusal;

/** What every message about a referral has to meet, whatever its type. */
final class MessageChecks {
  private MessageChecks() {}

  static void requireVersion(V2Message message) {
    if (!message.type().existsIn(message.version())) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_VERSION,
          "MSH-12",
          "the version is \"%s\"; versions %s to 2.9 are read"
              .formatted(message.version(), message.type().since()));
    }
  }

  static void requireOnePatient(V2Message message) {
    if (message.all("MSH").size() > 1) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "MSH",
          "there are %d messages here; send each on its own".formatted(message.all("MSH").size()));
    }
    if (!message.first("DSC").get(1).isEmpty() || !message.all("ADD").isEmpty()) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          message.all("DSC").isEmpty() ? "ADD" : "DSC",
          "this is a fragment of a message that is cut into several; send it whole");
    }
    int patients = message.all("PID").size();
    if (patients == 0) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "PID",
          "there is no PID segment, so the message names no patient");
    }
    if (patients > 1) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "PID",
          "there are %d PID segments, and a referral is for exactly one patient"
              .formatted(patients));
    }
    if (message.all("RF1").size() > 1) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "RF1",
          "there are %d RF1 segments; send each referral in its own message"
              .formatted(message.all("RF1").size()));
    }
  }
}

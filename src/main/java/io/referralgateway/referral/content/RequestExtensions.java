package io.referralgateway.referral.content;

import org.hl7.fhir.r4.model.CodeableConcept;

/** What Gravity and Physical Activity add to a ServiceRequest, and every format has to heed. */
public final class RequestExtensions {
  /** The extension by which a request names the goal that it serves. */
  public static final String GOAL =
      "http://hl7.org/fhir/StructureDefinition/resource-pertainsToGoal";

  /** Gravity's code for an order detail. */
  public static final String NO_CONTACT = "contacting-subject-prohibited";

  /** For the formats that have only a yes or no for it. */
  public static final String INTERPRETER_NOTE = "The person needs an interpreter.";

  private RequestExtensions() {}

  /** Whether an order detail says that the patient must not be contacted. */
  public static boolean prohibitsContact(CodeableConcept detail) {
    return detail.getCoding().stream().anyMatch(coding -> NO_CONTACT.equals(coding.getCode()));
  }
}

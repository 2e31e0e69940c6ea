package io.referralgateway.format.fhir.guide;

import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.State;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** One version of an implementation guide. */
public interface Guide {
  /** The name in configuration and commands, such as {@code pa-1.0.1}. */
  String id();

  /** The name and version of its published package, such as {@code hl7.fhir.us.bser#1.0.0}. */
  String packageId();

  /** The built-in files under {@code definitions/} that restate it and what it builds on. */
  List<String> definitions();

  /** The profile that a resource has to meet, where the guide has one for its kind. */
  Optional<String> profileOf(Resource resource);

  /**
   * As above, where the profile also depends on what the other entries of its bundle make of it.
   */
  default Optional<String> profileOf(Resource resource, List<Resource> neighbours) {
    return profileOf(resource);
  }

  /** How a recipient is reached when only its guide is known. */
  PartnerSettings.Exchange usualExchange();

  /** Whether a recipient that has accepted can still decline. If not, that is a failure. */
  boolean allowsLateDecline();

  /** Whether a recipient answers a cancellation. If not, it is final once delivered. */
  boolean confirmsCancellation();

  /** Fits the plain resources to the guide's profiles. */
  void shape(DraftResources draft);

  /** Puts what the recipient has reported into the outputs of a shaped Task. */
  void addFeedback(DraftResources draft, List<FeedbackResources> reported);

  /** Trims a Task that has grown to what the guide allows. */
  default void limit(Task task) {}

  /** Writes a state into a Task, in the guide's terms. */
  void setState(Task task, State state, @Nullable String reason);

  /**
   * Adds to a Task that is in progress that a visit has been held, where the guide has a code for
   * that.
   */
  default void setVisitHeld(Task task) {}
}

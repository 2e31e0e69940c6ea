package io.referralgateway.referral.content;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Resource;

/**
 * What a note is about, as its reader knows it. A recipient of the minimum gets a note only by its
 * topic, so one without any stays behind. The topic is kept as the note's element id.
 */
public enum NoteTopic {
  /** The referrer wrote it on the request itself. */
  REQUEST,
  /** It is a part of its statement that FHIR has no element for, such as a drug's strength. */
  STATEMENT,
  COVERAGE,
  ATTACHMENT,
  /** The gateway's own word on what may be done with the request. It is never stored with one. */
  NOTICE;

  /**
   * The last note on a request that is cut to the minimum, whether or not anything was withheld.
   */
  public static final String SUMMARY =
      "This referral is a summary, and not the patient's whole record.";

  /** A note without text stays empty. */
  public Annotation note(String text) {
    return mark(new Annotation().setText(text));
  }

  @CanIgnoreReturnValue
  public Annotation mark(Annotation note) {
    note.setId(note.hasText() ? id() : null);
    return note;
  }

  public static Optional<NoteTopic> of(Annotation note) {
    return Arrays.stream(values()).filter(topic -> topic.isOf(note)).findFirst();
  }

  public boolean isOf(Annotation note) {
    return id().equals(note.getId());
  }

  /** Takes the topics off a resource's notes. */
  public static void clear(Resource resource) {
    ElementWalker.all(resource, Annotation.class, "note").forEach(note -> note.setId(null));
  }

  private String id() {
    return "on-" + name().toLowerCase(Locale.ROOT);
  }
}

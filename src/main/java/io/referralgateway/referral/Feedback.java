package io.referralgateway.referral;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;

/**
 * What a recipient sends back besides the state: results, documents and coded outcomes, as plain
 * FHIR R4 resources. Each stands alone, and refers to nothing but the referral's patient.
 *
 * @param json a collection bundle, or empty
 */
public record Feedback(String json) {
  public static final Feedback NONE = new Feedback("");

  /** Starts the note by which a result names its group, since it cannot refer to it. */
  public static final String PART_OF = "Part of: ";

  /** The Gravity guide's own codes, which the Physical Activity guide uses too. */
  public static final String SDOH_CODES =
      "http://hl7.org/fhir/us/sdoh-clinicalcare/CodeSystem/SDOHCC-CodeSystemTemporaryCodes";

  /** The system of the gateway's own outcomes. */
  public static final String OUTCOME_CODES = "urn:referral-gateway:outcome";

  private static final String TYPED = "typed-";
  private static final String WITHDRAWN = "-withdrawn";

  /** An item's id is its fingerprint, so the same item twice is one. */
  public static Feedback of(List<? extends Resource> items) {
    ResourceSet set = new ResourceSet();
    items.forEach(item -> set.add("feedback-" + fingerprint(item), item));
    return items.isEmpty() ? NONE : new Feedback(Content.of(set).json());
  }

  /**
   * Each is an entry of its own, even if another says the same. {@code key} is that of their form.
   */
  public static Feedback typed(List<Resource> items, String key) {
    for (Resource item : items) {
      if (!item.hasId()) {
        item.setId(TYPED + Digest.of(key, fingerprint(item)).substring(0, 32));
      }
    }
    return withTheirIds(items);
  }

  /** For items that have been stored before. */
  public static Feedback withTheirIds(List<Resource> items) {
    return items.isEmpty() ? NONE : new Feedback(Content.of(ResourceSet.of(items)).json());
  }

  /**
   * The item that takes a stored one back. A file may be another person's, so it goes no further.
   */
  public static Resource withdrawalOf(Resource item) {
    Resource withdrawal = item.copy().setId(item.getIdPart() + WITHDRAWN);
    withdrawal.setProperty("status", new CodeType("entered-in-error"));
    if (withdrawal instanceof DocumentReference document) {
      document
          .getContent()
          .forEach(
              content ->
                  content.setAttachment(
                      new Attachment()
                          .setTitle(content.getAttachment().getTitle())
                          .setContentType("text/plain")
                          .setData("Its sender has withdrawn this document.".getBytes(UTF_8))));
    }
    return withdrawal;
  }

  public static boolean isWithdrawn(Resource item) {
    return standing(item).equals("entered-in-error");
  }

  /** What the Physical Activity guide calls the result of a referral. */
  public static CodeableConcept resultingActivity() {
    return Fhir.concept(SDOH_CODES, "resulting-activity").setText("Outcome");
  }

  /** A coded outcome, as an item. */
  public static Observation outcome(Type value) {
    return new Observation()
        .setStatus(Observation.ObservationStatus.FINAL)
        .setCode(resultingActivity())
        .setSubject(patient())
        .setValue(value);
  }

  public static boolean isOutcome(Resource item) {
    return item instanceof Observation observation
        && observation.getCode().getCoding().stream()
            .anyMatch(coding -> "resulting-activity".equals(coding.getCode()));
  }

  public static Reference patient() {
    return new Reference("Patient/" + Content.PATIENT_ID);
  }

  public boolean isEmpty() {
    return json.isEmpty();
  }

  /** Copies of the items. */
  public List<Resource> items() {
    return isEmpty() ? List.of() : new Content(json).open().all();
  }

  /**
   * The items that are news. A Task repeats its earlier outputs, and an RRI may repeat the results
   * that came with the request.
   */
  public Feedback newTo(Referral referral) {
    if (isEmpty()) {
      return this;
    }
    Set<String> known =
        Stream.concat(
                referral.history().stream().flatMap(step -> step.feedback().items().stream()),
                referral.request().content().open().all().stream())
            .map(Feedback::fingerprint)
            .collect(Collectors.toSet());
    Set<String> sent = items().stream().map(Feedback::fingerprint).collect(Collectors.toSet());
    Map<String, String> lastValues = new HashMap<>();
    referral
        .history()
        .forEach(
            step ->
                step.feedback()
                    .items()
                    .forEach(item -> lastValues.put(readingOf(item), fingerprint(item))));
    List<Resource> news = new ArrayList<>();
    for (Resource item : items()) {
      if (!known.contains(fingerprint(item))) {
        news.add(item);
      } else if (isCorrection(item)
          && !sent.contains(lastValues.getOrDefault(readingOf(item), fingerprint(item)))) {
        // It corrects a value back to one that it had before.
        news.add(item.setId(item.getIdPart() + "-" + (referral.history().size() + 1)));
      }
    }
    return withTheirIds(news);
  }

  private static boolean isCorrection(Resource item) {
    return item instanceof Observation result
        && Fhir.text(result.getStatusElement()).matches("corrected|amended");
  }

  /** The same for all values of one thing at one time. */
  private static String readingOf(Resource item) {
    return item instanceof Observation result
        ? fingerprint(result.copy().setValue(null).setComponent(null), "")
        : "";
  }

  /**
   * The items of each step that has any, in the order of the history, with the status that the
   * recipient last gave them. One that it has since retracted is marked so.
   */
  public static Map<Step, List<Resource>> asNowKnown(Referral referral) {
    Map<Step, List<Resource>> items = new LinkedHashMap<>();
    referral.history().stream()
        .filter(step -> !step.feedback().isEmpty())
        .forEach(step -> items.put(step, new ArrayList<>(step.feedback().items())));

    Map<String, Resource> latest = new HashMap<>();
    for (List<Resource> ofStep : Lists.reverse(List.copyOf(items.values()))) {
      Map<String, Resource> own = new HashMap<>();
      ofStep.replaceAll(
          item -> {
            String key = fingerprint(item, "");
            own.put(item.getIdPart().endsWith(WITHDRAWN) ? item.getIdPart() : key, item);
            return Optional.ofNullable(
                    latest.getOrDefault(item.getIdPart() + WITHDRAWN, latest.get(key)))
                .filter(Feedback::isWithdrawn)
                .map(later -> later.copy().setId(item.getIdPart()))
                .orElse(item);
          });
      own.forEach(latest::putIfAbsent);
    }
    return items;
  }

  private static String fingerprint(Resource item) {
    return fingerprint(item, standing(item));
  }

  /** Goes by what an item says, which survives a passage through any format. */
  private static String fingerprint(Resource item, String standing) {
    if (item instanceof DocumentReference document
        && document.getContentFirstRep().getAttachment().getData() != null) {
      String file = Digest.of(document.getContentFirstRep().getAttachment().getData());

      return standing.isEmpty() ? file : Digest.of(file, standing);
    }
    if (item instanceof Observation observation) {
      ValueWords words = ValueWords.PLAIN;
      return Digest.of(
          words.of(ElementWalker.values(observation, "code", "value", "bodySite", "focus")),
          observation.getComponent().stream()
              .map(part -> words.of(ElementWalker.values(part, "code", "value")))
              .collect(joining("; ")),
          words.of(
              observation.getNote().stream()
                  .filter(note -> words.of(note).startsWith(PART_OF))
                  .toList()),
          standing,
          Fhir.text(
              observation.getEffective() instanceof Period period
                  ? period.getStartElement()
                  : observation.getEffective()));
    }
    return Digest.of(Fhir.json(item.copy().setId((String) null)));
  }

  /** The part of a fingerprint that tells a retracted or corrected item from the original. */
  private static String standing(Resource item) {
    return ElementWalker.values(item, "status", "docStatus").stream()
        .map(Fhir::text)
        .filter(status -> status.matches("entered-in-error|cancelled|superseded|preliminary"))
        .findFirst()
        .orElse("");
  }
}

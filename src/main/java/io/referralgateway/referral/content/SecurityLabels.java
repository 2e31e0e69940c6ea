package io.referralgateway.referral.content;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Meta;
import org.hl7.fhir.r4.model.Resource;

/**
 * Confidentiality and sensitivity, in HL7's codes. A label on a message or a document holds for
 * everything in it, and a message has every label of what it holds.
 */
public final class SecurityLabels {
  public static final String CONFIDENTIALITY =
      "http://terminology.hl7.org/CodeSystem/v3-Confidentiality";
  public static final String ACT_CODES = "http://terminology.hl7.org/CodeSystem/v3-ActCode";
  public static final String CONFIDENTIALITY_OID = "2.16.840.1.113883.5.25";
  public static final String ACT_CODES_OID = "2.16.840.1.113883.5.4";

  /** From the least to the most protected. */
  private static final ImmutableMap<String, String> LEVELS =
      ImmutableMap.of(
          "U",
          "unrestricted",
          "L",
          "low",
          "M",
          "moderate",
          "N",
          "normal",
          "R",
          "restricted",
          "V",
          "very restricted");

  private static final Map<String, String> POLICIES =
      Map.ofEntries(
          Map.entry("ETH", "substance use"),
          Map.entry("ETHUD", "alcohol use disorder"),
          Map.entry("OPIOIDUD", "opioid use disorder"),
          Map.entry("SUD", "substance use disorder"),
          Map.entry("PSY", "psychiatry"),
          Map.entry("BH", "behavioural health"),
          Map.entry("MH", "mental health"),
          Map.entry("HIV", "HIV"),
          Map.entry("STD", "sexually transmitted disease"),
          Map.entry("SEX", "sexual and reproductive health"),
          Map.entry("SDV", "sexual or domestic violence"),
          Map.entry("GDIS", "genetic disease"),
          Map.entry("EMPL", "employer"),
          Map.entry("EMP", "employee"),
          Map.entry("VIP", "well-known person"),
          Map.entry("42CFRPart2", "42 CFR Part 2"),
          Map.entry("NORDSCLCD", "no redisclosure without consent"));

  private SecurityLabels() {}

  /** A code that is not known keeps its place, and claims no system that would refuse it. */
  public static Coding of(String code, String display) {
    return LEVELS.containsKey(code)
        ? new Coding(CONFIDENTIALITY, code, null)
        : POLICIES.containsKey(code)
            ? new Coding(ACT_CODES, code, null)
            : new Coding(null, code.replaceAll("\\s+", " "), display.isEmpty() ? null : display);
  }

  /** The code of a label that is given by that, or in the words that the gateway has for it. */
  public static Optional<String> codeOf(String codeOrWords) {
    return Stream.concat(LEVELS.entrySet().stream(), POLICIES.entrySet().stream())
        .filter(
            each ->
                each.getKey().equalsIgnoreCase(codeOrWords)
                    || each.getValue().equalsIgnoreCase(codeOrWords))
        .map(Map.Entry::getKey)
        .findFirst();
  }

  /** Those in its meta, and in the elements that documents have for them. */
  public static List<Coding> on(Resource resource) {
    Stream<Coding> own =
        resource instanceof DocumentReference document
            ? document.getSecurityLabel().stream()
                .flatMap(
                    label ->
                        label.hasCoding()
                            ? label.getCoding().stream()
                            : Stream.of(new Coding().setDisplay(label.getText())))
            : resource instanceof Composition composition
                    && composition.getConfidentiality() != null
                ? Stream.of(of(composition.getConfidentiality().toCode(), ""))
                : Stream.empty();
    return distinct(
        Stream.concat(
            resource.hasMeta() ? resource.getMeta().getSecurity().stream() : Stream.empty(), own));
  }

  public static List<Coding> on(List<? extends Resource> resources) {
    return distinct(resources.stream().flatMap(resource -> on(resource).stream()));
  }

  /** A resource has one confidentiality, so the stricter of two stays. */
  public static void add(Resource resource, List<Coding> labels) {
    if (!labels.isEmpty()) {
      Meta meta = resource.getMeta();
      meta.setSecurity(
          distinct(Stream.concat(meta.getSecurity().stream(), labels.stream())).stream()
              .map(Coding::copy)
              .collect(Collectors.toCollection(ArrayList::new)));
    }
  }

  /** Those that ask for more than the usual care. */
  public static List<Coding> restricting(List<Coding> labels) {
    return labels.stream()
        .filter(label -> !isLevel(label) || level(label) > LEVELS.keySet().asList().indexOf("N"))
        .toList();
  }

  /**
   * The code of the confidentiality, for a format that has only that. Any sensitivity makes it at
   * least R.
   */
  public static Optional<String> confidentiality(List<Coding> labels) {
    return labels.stream()
        .flatMap(
            label ->
                isLevel(label)
                    ? Stream.of(label)
                    : isPolicy(label) ? Stream.of(of("R", "")) : Stream.empty())
        .max(Comparator.comparing(SecurityLabels::level))
        .map(Coding::getCode);
  }

  /** Whether the labels make something restricted or very restricted, as any sensitivity does. */
  public static boolean isRestricted(List<Coding> labels) {
    return confidentiality(labels).filter(level -> level.matches("[RV]")).isPresent();
  }

  /** Empty when there are none. */
  public static String words(List<Coding> labels) {
    return labels.stream().map(SecurityLabels::words).distinct().collect(joining(", "));
  }

  public static String words(Coding label) {
    String code = requireNonNullElse(label.getCode(), "");
    return isLevel(label)
        ? requireNonNull(LEVELS.get(code))
        : POLICIES.getOrDefault(code, ValueWords.PLAIN.of(label));
  }

  /** Purposes of use and marks of integrity say nothing of how private something is. */
  private static boolean isPolicy(Coding label) {
    return !requireNonNullElse(label.getSystem(), "").matches(".*/v3-(ActReason|ObservationValue)");
  }

  private static boolean isLevel(Coding label) {
    return CONFIDENTIALITY.equals(label.getSystem()) && LEVELS.containsKey(label.getCode());
  }

  private static int level(Coding label) {
    return LEVELS.keySet().asList().indexOf(label.getCode());
  }

  private static List<Coding> distinct(Stream<Coding> labels) {
    Map<String, Coding> found = new LinkedHashMap<>();
    labels
        .filter(label -> label.hasCode() || label.hasDisplay())
        .forEach(
            label ->
                found.merge(
                    isLevel(label)
                        ? CONFIDENTIALITY
                        : label.getSystem()
                            + "|"
                            + requireNonNullElse(label.getCode(), label.getDisplay()),
                    label,
                    (one, other) -> level(other) > level(one) ? other : one));
    return List.copyOf(found.values());
  }
}

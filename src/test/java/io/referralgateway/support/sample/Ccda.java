package io.referralgateway.support.sample;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.regex.Matcher;

/** Sections and entries for the example Referral Note, as short as a reader can take them. */
public final class Ccda {
  public static final String SNOMED = "codeSystem=\"2.16.840.1.113883.6.96\"";

  private Ccda() {}

  /** The example with these sections in place of all but its reason. */
  public static String note(String... sections) {
    return Order360x.any()
        .referralNote()
        .replaceFirst(
            "(?s)(</section>\\s*</component>).*</structuredBody>",
            "$1" + Matcher.quoteReplacement(String.join("", sections)) + "</structuredBody>");
  }

  public static String section(String loinc, String... entries) {
    return "<component><section><code code=\"%s\" codeSystem=\"2.16.840.1.113883.6.1\"/><title>Section</title><text/>%s</section></component>"
        .formatted(
            loinc,
            Arrays.stream(entries).map(entry -> "<entry>" + entry + "</entry>").collect(joining()));
  }

  /** A statement that follows a template of C-CDA, such as 4.4, with further attributes. */
  public static String act(String element, String template, String attributes, String... parts) {
    return "<%s %s %s><templateId root=\"2.16.840.1.113883.10.20.22.%s\"/>%s</%1$s>"
        .formatted(
            element,
            attributes.contains("moodCode") ? "" : "moodCode=\"EVN\"",
            attributes,
            template,
            String.join("", parts));
  }

  public static String related(String link, String statement) {
    return "<entryRelationship typeCode=\"%s\">%s</entryRelationship>".formatted(link, statement);
  }

  public static String status(String code) {
    return "<statusCode code=\"" + code + "\"/>";
  }

  /** A made-up code with these words. */
  public static String coded(String element, String words) {
    return "<%s %s code=\"%d\" codeSystem=\"2.999.5\" displayName=\"%s\"/>"
        .formatted(
            element,
            element.equals("value") ? "xsi:type=\"CD\"" : "",
            words.hashCode() & 0xffffff,
            words);
  }

  public static String problem(String concernStatus, String attributes, String... parts) {
    return act(
        "act",
        "4.3",
        "",
        status(concernStatus),
        related("SUBJ", act("observation", "4.4", attributes, parts)));
  }

  public static String allergy(
      String concernStatus, String attributes, String substance, String... parts) {
    return act(
        "act",
        "4.30",
        "",
        status(concernStatus),
        related(
            "SUBJ",
            act(
                "observation",
                "4.7",
                attributes,
                "<value xsi:type=\"CD\" code=\"419199007\" "
                    + SNOMED
                    + "/><participant typeCode=\"CSM\"><participantRole><playingEntity>"
                    + coded("code", substance)
                    + "</playingEntity></participantRole></participant>",
                String.join("", parts))));
  }

  public static String material(String words) {
    return "<consumable><manufacturedProduct><manufacturedMaterial>"
        + coded("code", words)
        + "</manufacturedMaterial></manufacturedProduct></consumable>";
  }

  public static String result(String attributes, String name, String... parts) {
    return act(
        "organizer",
        "4.1",
        "",
        status("completed"),
        "<component>"
            + act("observation", "4.2", attributes, coded("code", name), String.join("", parts))
            + "</component>");
  }

  public static String subject(String relationship) {
    return "<subject><relatedSubject classCode=\"PRS\">"
        + coded("code", relationship)
        + "</relatedSubject></subject>";
  }
}

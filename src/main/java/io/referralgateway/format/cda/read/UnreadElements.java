package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reports each part of a document that has content and that no mapper has asked for. */
final class UnreadElements {
  /** The frame of a document, and its own numbering. */
  private static final Set<String> FRAME =
      Set.of(
          "realmCode",
          "typeId",
          "templateId",
          "id",
          "setId",
          "versionNumber",
          "languageCode",
          "title",
          "reference");

  /** These only wrap what they hold, so it is that which is named. */
  private static final Pattern WRAPPER =
      Pattern.compile(
          "component|structuredBody|entry|entryRelationship|recordTarget|patientRole|patient|act|organizer|observation|procedure|substanceAdministration");

  private final Map<String, Set<String>> unread = new LinkedHashMap<>();

  private UnreadElements() {}

  static void report(CdaDocument document, Remarks remarks) {
    UnreadElements found = new UnreadElements();
    found.walk(document.root(), "header");
    if (!found.unread.isEmpty()) {
      remarks.add(
          "not mapped",
          found.unread.entrySet().stream()
                  .map(part -> part.getKey() + " (" + String.join(", ", part.getValue()) + ")")
                  .collect(joining(", "))
              + "; these are in the attached document");
    }
  }

  private void walk(Xml parent, String place) {
    for (Xml element : parent.children().toList()) {
      if (element.name().equals("section")) {
        // The narrative shows the entries, or is carried as text.
        Stream.of("code", "text").forEach(name -> element.first(name).skip());
        walk(
            element,
            Texts.first(
                element.first("title").text(), element.first("code").get("code"), "section"));
      } else if (WRAPPER.matcher(element.name()).matches()) {
        walk(element, place);
      } else if (isUnread(element)) {
        unread.computeIfAbsent(place, unused -> new LinkedHashSet<>()).add(element.name());
      }
    }
  }

  private static boolean isUnread(Xml element) {
    return !FRAME.contains(element.name())
        && (element.isUnread("code", "value", "displayName")
            || element.children().anyMatch(UnreadElements::isUnread));
  }
}

package io.referralgateway.format.cda.read;

import io.referralgateway.text.Xml;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The classes of document that say what a mail is for, with the value that each has in the document
 * table.
 */
enum DocumentClass {
  REFERRAL_NOTE("14", "referral note", "request"),
  CONSULTATION_NOTE("4", "consult(ation)? note", "completed"),
  PROGRESS_NOTE("9", "progress note", "in-progress"),
  DISCHARGE_SUMMARY("8", "discharge summary( note)?", CdaDocument.NO_REQUEST);

  private final String template;
  private final String name;
  private final String meaning;

  DocumentClass(String template, String name, String meaning) {
    this.template = "2.16.840.1.113883.10.20.22.1." + template;
    this.name = name;
    this.meaning = meaning;
  }

  /** LOINC has a code for each specialty and setting, whose name ends with that of its class. */
  static Optional<String> meaningOf(Xml document) {
    String display = document.first("code").get("displayName").toLowerCase(Locale.ROOT);
    return Stream.concat(
            Arrays.stream(values()).filter(each -> CdaDocument.follows(document, each.template)),
            Arrays.stream(values()).filter(each -> display.matches("(.* )?" + each.name)))
        .map(each -> each.meaning)
        .findFirst();
  }
}

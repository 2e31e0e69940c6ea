package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.channel.inbox.TypedRequest;
import io.referralgateway.flow.notice.PatientAddresses;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.MediaTypes;
import io.referralgateway.text.Texts;
import io.referralgateway.web.TypedForm;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DocumentReference;

/** Checks the fields of the form "New referral". */
record ReferralForm(TypedForm form, LocalDate today) {
  private static final List<String> LINES =
      List.of(
          "given",
          "family",
          "born",
          "sex",
          "record",
          "phone",
          "email",
          "street",
          "city",
          "state",
          "postal-code",
          "language",
          "interpreter",
          "notify",
          "domain",
          "urgency",
          "consent",
          "offer",
          "by-given",
          "by-family",
          "by-phone");
  private static final List<String> TEXTS = List.of("need", "notes");
  private static final int OLDEST = 125;

  static Stream<String> fields() {
    return Stream.concat(LINES.stream(), TEXTS.stream());
  }

  /** What a further referral for her has too. */
  static boolean isAboutThePerson(String field) {
    return LINES.contains(field) && !field.matches("domain|urgency|consent|offer");
  }

  /**
   * Where staff have no number for the person, the referral's stands in, since every format needs
   * one.
   */
  TypedRequest read(PlacerId number) {
    Map<String, String> fields = new HashMap<>();
    LINES.forEach(field -> fields.put(field, form.line(field)));
    TEXTS.forEach(field -> fields.put(field, form.text(field)));
    fields.put("record", Texts.first(form.line("record"), number.value()));
    fields.values().removeIf(String::isEmpty);
    form.require(form.has("given"), "given", "Give the person's first name.");
    form.require(form.has("family"), "family", "Give the person's last name.");
    var unused =
        form.date(
            "born",
            today.minusYears(OLDEST),
            today,
            "Check the date of birth. It must be today or in the last " + OLDEST + " years.");
    form.require(
        form.value("sex").matches("|female|male|other"), "sex", "Choose the sex from the list.");
    Stream.of("phone", "by-phone")
        .filter(form::has)
        .forEach(
            field ->
                form.require(
                    form.value(field).replaceAll("\\D", "").length() >= 7,
                    field,
                    "A phone number has at least seven digits."));
    form.require(
        !form.has("email") || form.value("email").matches("[^@\\s]+@[^@\\s]+"),
        "email",
        "Give an e-mail address such as name@example.org.");
    form.require(
        !form.has("domain") || SdohDomains.ALL.contains(form.value("domain")),
        "domain",
        "Choose the kind of need from the list.");
    form.require(
        form.value("notify").matches("|text|email"), "notify", "Choose the way from the list.");
    form.require(
        !form.value("notify").equals("text")
            || PatientAddresses.phone(form.value("phone")).isPresent(),
        "phone",
        "A text message needs a phone number with its area code.");
    form.require(
        !form.value("notify").equals("email") || form.has("email"),
        "email",
        "Give the address for the notices.");
    form.require(form.has("need"), "need", "Say what the person needs.");
    form.require(
        form.has("by-family") || !form.has("by-given"), "by-family", "Give your last name too.");
    return new TypedRequest(fields);
  }

  /** A file's own name may be a patient's, so it is not kept. */
  List<DocumentReference> attachments(Bytes file, Offer offer) {
    if (file.array().length == 0) {
      return List.of();
    }
    Optional<String> type = MediaTypes.ofScan(file.array());
    form.require(
        type.isPresent(),
        "attachment",
        "That file is neither a PDF nor a picture. Save or print it as a PDF, and attach it"
            + " again.");
    form.require(
        offer.takesAttachments(),
        "attachment",
        offer.recipient().name()
            + " is set to get no attachments. Write what matters in the notes, and send it"
            + " without.");
    return type
        .map(
            found ->
                AttachedDocuments.document(
                    "Attachment",
                    found,
                    file.array(),
                    new CodeableConcept(Loinc.ADDITIONAL_DOCUMENTATION.coding())))
        .stream()
        .toList();
  }
}

package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.config.Setup;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.MailReader;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.payload.KnownReferrals;
import io.referralgateway.format.direct.payload.MailInterpreter;
import io.referralgateway.format.direct.smime.Decrypter;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.format.direct.xdr.XdrRequest;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.RequestReader;
import io.referralgateway.format.fhir.read.ScreeningBundleReader;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.plain.Faults;
import io.referralgateway.format.plain.PlainEvent;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.format.plain.PlainRequest;
import io.referralgateway.format.plain.PlainValues;
import io.referralgateway.format.plain.ReferralSheet;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.NeedTables;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Texts;
import io.referralgateway.text.ZipUnpacker;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A message as read without a database.
 *
 * @param partial as much of the request as a change or a cancellation repeats
 */
record TranslationInput(Partner sender, ReferralEvent event, Supplier<Request> partial) {

  /** Whether the bytes are a mail, an XDR request, a package or a C-CDA. */
  static boolean isDirect(byte[] bytes) {
    return ZipUnpacker.isZip(bytes)
        || CdaDocument.looksLike(bytes)
        || Mime.looksLike(bytes)
        || SoapEntity.looksLike(bytes);
  }

  static TranslationInput ofV2(
      V2Message message, Partner sender, CodeTables tables, Remarks remarks) {
    return new TranslationInput(
        sender,
        V2Reader.event(message, sender, tables, null, remarks),
        () -> V2Reader.partialRequest(message, sender, tables, remarks));
  }

  static TranslationInput ofFhir(String text, Partner sender, NeedTables tables, Remarks remarks) {
    IncomingBundle incoming = new IncomingBundle(Fhir.parseOrRefuse(text));
    if (ScreeningBundleReader.reads(incoming, tables)) {
      return new TranslationInput(
          sender,
          ScreeningBundleReader.read(incoming, sender, tables, remarks),
          () -> {
            throw new IllegalStateException("a screening has no request");
          });
    }
    RequestReader reader = new RequestReader(incoming, sender, remarks);
    PlacerId placerId = reader.placerId().orElseGet(() -> PlacerId.fromDigest(Digest.of(text)));
    Request request = reader.request(note -> false);
    ReferralEvent event =
        reader.opens()
            ? new ReferralEvent.Requested(placerId, false, request)
            : reader
                .cancellation(placerId, reader::patient)
                .orElseThrow(
                    () ->
                        new Refusal(
                            Refusal.Kind.INVALID_VALUE,
                            "Task.status",
                            "only a Task that is requested or cancelled goes to a recipient"));
    return new TranslationInput(sender, event, () -> request);
  }

  static TranslationInput ofPlain(byte[] json, Partner sender, Setup setup) {
    Faults faults = new Faults();
    CodeTables tables = setup.mappings().forPartner(sender.id());
    PlainMessage message =
        new PlainValues(sender, setup.settings().timeZone(), tables, faults)
            .checked(PlainMessage.parse(json, PlainMessage.OF_REFERRAL, faults));
    PlainRequest stated = PlainRequest.of(message);
    stated.requireWhole(faults);
    faults.refuseAny();
    Request request = stated.request(sender, Format.JSON, tables, null);
    return new TranslationInput(
        sender,
        PlainEvent.cancels(message)
            ? PlainEvent.cancellation(message, stated.number(), stated.patient(sender))
            : new ReferralEvent.Requested(stated.number(), false, request),
        () -> request);
  }

  /** Each row of a list as its JSON. */
  static List<byte[]> rowsOf(byte[] file, Partner sender, Setup setup) {
    ReferralSheet sheet =
        ReferralSheet.read(
            file,
            sender,
            setup.mappings().forPartner(sender.id()),
            setup.settings().limits().spreadsheet(),
            setup.settings().part2Notice());
    Refusal.requireValid(
        !sheet.isStatusFile(),
        "this is a status file, so it changes only referrals that the running gateway has");
    String faults =
        sheet.rows().stream()
            .filter(row -> !row.faults().isEmpty())
            .map(row -> sheet.inWords(row, row.faults()))
            .collect(joining(" "));
    Refusal.requireValid(faults.isEmpty(), faults);
    return sheet.rows().stream()
        .map(
            row ->
                new PlainRequest(row.message()).numberedAnyhow().message().json().getBytes(UTF_8))
        .toList();
  }

  static TranslationInput ofDirect(
      byte[] bytes, @Nullable Partner from, Setup setup, Remarks remarks) {
    ParsedMail mail = mail(bytes, setup);
    DeliveryReport report = mail.report();
    if (report != null) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_EVENT,
          "this is %s%s%s. It reports on a delivery, so no partner gets anything for it"
              .formatted(
                  report.words(),
                  report.originalIds().stream()
                      .findFirst()
                      .map(id -> ", about " + id)
                      .orElse(", about a message that it does not name"),
                  Texts.labelled(" to ", report.recipient())));
    }
    String address = mail.headers().from();
    Optional<Partner> known =
        Optional.ofNullable(from).or(() -> setup.directory().byDirectAddress(address));
    if (Mime.looksLike(bytes) || SoapEntity.looksLike(bytes)) {
      remarks.add(
          "From",
          known.isEmpty() && !setup.directory().all().isEmpty()
              ? "no partner has this address, so "
                  + Preview.WOULD
                  + " refuse the mail; --from"
                  + " names a partner"
              : "the sender is taken at its word; only the running gateway checks signatures");
    }
    Partner sender = known.orElseGet(() -> Partner.unconfiguredSender(""));
    MailInterpreter events =
        new MailInterpreter(mail, "", sender, setup.payloadContext(), KnownReferrals.NONE, remarks);
    return new TranslationInput(sender, events.event(), events::partialRequest);
  }

  /** The configured keys open an encrypted mail. */
  static ParsedMail mail(byte[] bytes, Setup setup) {
    if (SoapEntity.looksLike(bytes)) {
      return new XdrRequest(SoapEntity.of(bytes), setup.settings().limits().structure()).mail();
    }
    if (!Mime.looksLike(bytes)) {
      return ParsedMail.around(
          AttachedFile.of(
              "", ZipUnpacker.isZip(bytes) ? "application/zip" : "application/xml", bytes));
    }
    DirectSettings.Endpoint endpoint = setup.settings().direct().endpoint();
    byte[] plain =
        endpoint != null && Decrypter.isEncrypted(bytes)
            ? Decrypter.decrypt(
                bytes,
                new EndpointKeys(endpoint, setup.settings().delivery().timeout()).identities())
            : bytes;
    return new MailReader(setup.settings().limits().structure()).read(plain);
  }
}

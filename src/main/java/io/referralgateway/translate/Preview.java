package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.payload.DirectWriter;
import io.referralgateway.format.direct.payload.OutgoingPayload;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.format.fhir.write.StatusWriter;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Batch;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.V2Sender;
import io.referralgateway.format.hl7v2.read.ReferralOrders;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.format.plain.PlainWriter;
import io.referralgateway.format.plain.ReferralSheet;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.disclosure.Disclosure;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.NeedTables;
import io.referralgateway.referral.need.RequestNeeds;
import io.referralgateway.referral.need.Screening;
import io.referralgateway.referral.privacy.ConsentGap;
import io.referralgateway.referral.privacy.ConsentTerms;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Translates one message with no database and no network, so as if it were the first of its
 * referral.
 *
 * @param from the sender; null to take it from the message
 * @param reported the state of which to show what the referrer hears; null for what the recipient
 *     gets
 */
public record Preview(
    Setup setup, @Nullable Partner from, Partner recipient, @Nullable State reported) {
  /** Each remark on what would stop a message has these words. */
  static final String WOULD = "the running gateway would";

  public Preview(Setup setup, @Nullable Partner from, Partner recipient) {
    this(setup, from, recipient, null);
  }

  /** The messages in a file. One that orders several referrals counts as one for each. */
  public List<byte[]> split(byte[] bytes) {
    if (bytes.length > setup.settings().maxMessageBytes()) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the file is longer than the %d bytes of gateway.max-message-size"
              .formatted(setup.settings().maxMessageBytes()));
    }
    CodeTables tables = setup.mappings().forPartner(namedSender().id());
    if (ReferralSheet.looksLike(bytes, tables)) {
      return TranslationInput.rowsOf(bytes, namedSender(), setup);
    }
    return TranslationInput.isDirect(bytes)
        ? List.of(bytes)
        : V2Batch.of(bytes, setup.settings().limits().batchLength()).messages().stream()
            .flatMap(this::byOrder)
            .toList();
  }

  /** One of those, counted from 1. */
  public byte[] nthOf(byte[] bytes, int nth) {
    List<byte[]> messages = bytes.length == 0 ? List.of() : split(bytes);
    Refusal.requireValid(
        nth >= 1 && nth <= messages.size(),
        "this is "
            + NumberWords.count(messages.size(), "message or order", "messages or orders")
            + (messages.isEmpty() ? "" : "; choose one by its number"));
    return messages.get(nth - 1);
  }

  private Stream<byte[]> byOrder(byte[] message) {
    try {
      setup.settings().limits().structure().check(message);
      List<V2Message> orders = orders(parseWhole(message), new Remarks());
      return orders.size() == 1
          ? Stream.of(message)
          : orders.stream().map(order -> V2ByteCodec.encode(order, configuredSender(message)));
    } catch (Refusal reportedLater) {
      return Stream.of(message);
    }
  }

  /** Those that are referrals, or all if none is. */
  private List<V2Message> orders(V2Message message, Remarks remarks) {
    Partner sender = senderOf(message, new Remarks());
    List<ReferralOrders.Part> all =
        new ReferralOrders(sender, setup.mappings().forPartner(sender.id()))
            .split(message, setup.settings().limits().batchLength());
    List<ReferralOrders.Part> referrals =
        all.stream().filter(ReferralOrders.Part::isReferral).toList();
    if (!referrals.isEmpty() && referrals.size() < all.size()) {
      remarks.add(
          "ORC",
          "of its %d orders, those that are no referrals are left out".formatted(all.size()));
      referrals.get(0).remarks().forEach(line -> remarks.add("ORC", line));
    }
    return (referrals.isEmpty() ? all : referrals)
        .stream().map(ReferralOrders.Part::message).toList();
  }

  /** Reads, writes and validates. The same message always gives the same ids. */
  public Translation translate(byte[] bytes) {
    Remarks remarks = new Remarks();
    TranslationInput input = read(bytes, remarks);
    return input.event() instanceof ReferralEvent.StatusReported report
        ? writeStatus(report, input.sender(), remarks)
        : write(referral(input), input.sender(), remarks);
  }

  /**
   * What a translation does not show: why the running gateway would refuse the message, hold it or
   * send it elsewhere.
   */
  public List<String> obstacles(byte[] bytes, Translation translation) {
    List<String> found =
        new ArrayList<>(
            translation.remarks().stream().filter(line -> line.contains(WOULD)).toList());
    TranslationInput input = read(bytes, new Remarks());
    Partner sender = input.sender();
    if (found.isEmpty() && !sender.isConfigured()) {
      found.add(
          "sender: the message does not say which partner it is from, so choose one to learn"
              + " whether it may go");
    } else if (found.isEmpty() && input.event() instanceof ReferralEvent.Requested requested) {
      try {
        Optional<Partner> chosen = setup.chooseRecipient(sender, requested.request());
        if (chosen.filter(partner -> partner.id().equals(recipient.id())).isEmpty()) {
          found.add(
              "recipient: "
                  + WOULD
                  + chosen
                      .map(other -> " send this to " + other.id())
                      .orElse(" hold this, since it names no recipient that is known"));
        }
      } catch (Refusal refusal) {
        found.add("recipient: " + WOULD + " refuse this, since " + refusal.text());
      }
    }
    return found;
  }

  TranslationInput read(byte[] bytes, Remarks remarks) {
    if (TranslationInput.isDirect(bytes)) {
      return TranslationInput.ofDirect(bytes, from, setup, remarks);
    }
    setup.settings().limits().structure().check(bytes);
    String text = Texts.decode(bytes).strip();
    if (PlainMessage.looksLike(text)) {
      return TranslationInput.ofPlain(bytes, namedSender(), setup);
    }
    if (Fhir.looksLike(text)) {
      return TranslationInput.ofFhir(
          text, namedSender(), setup.needTables(namedSender().id()), remarks);
    }
    V2Message message = parseV2(bytes, remarks);
    Partner sender = senderOf(message, remarks);
    try {
      return TranslationInput.ofV2(
          message, sender, setup.mappings().forPartner(sender.id()), remarks);
    } catch (Refusal refusal) {
      throw sender.referralOrders().isEmpty() || refusal.kind() != Refusal.Kind.UNSUPPORTED_TYPE
          ? refusal
          : new Refusal(
              refusal.kind(),
              refusal.text()
                  + ". Unless it names a referral, "
                  + WOULD
                  + " acknowledge it, count it and not store it");
    }
  }

  /** The translation's text without validation, for an {@link Explanation}'s many trials. */
  String draft(V2Message message, Partner sender, CodeTables tables) {
    Referral referral = referral(TranslationInput.ofV2(message, sender, tables, new Remarks()));
    return recipient.requestFormat() == Format.FHIR && reported == null
        ? Fhir.json(
            ReferralWriter.unvalidated(
                setup.disclosureTo(recipient).of(referral, new Remarks()),
                recipient,
                setup.mappings(),
                envelope(referral),
                new Remarks()))
        : write(referral, sender, new Remarks()).text();
  }

  /** Of a message with other orders too, only its referral. */
  V2Message parseV2(byte[] bytes, Remarks remarks) {
    List<V2Message> orders = orders(parseWhole(bytes), remarks);
    if (orders.size() > 1) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "ORC",
          "there are %d orders here, and each has a translation of its own"
              .formatted(orders.size()));
    }
    return orders.get(0);
  }

  private V2Message parseWhole(byte[] bytes) {
    return V2ByteCodec.parse(bytes, configuredSender(bytes));
  }

  private Optional<Partner> configuredSender(byte[] bytes) {
    return Optional.ofNullable(from).or(() -> V2Sender.of(bytes, setup.directory()));
  }

  Partner namedSender() {
    return from != null ? from : Partner.unconfiguredSender("");
  }

  Partner senderOf(V2Message message, Remarks remarks) {
    return Optional.ofNullable(from)
        .or(() -> V2Sender.of(message, setup.directory()))
        .orElseGet(
            () -> {
              if (!setup.directory().all().isEmpty()) {
                remarks.add(
                    "MSH-4",
                    "no partner has this facility, so "
                        + WOULD
                        + " refuse the message;"
                        + " --from names a partner");
              }
              Segment msh = message.header();
              return Partner.unconfiguredSender(
                  msh.get(4).isEmpty() ? msh.field(3).text(1) : msh.field(4).text(1));
            });
  }

  private Referral referral(TranslationInput input) {
    ReferralEvent event = input.event();
    if (event instanceof ReferralEvent.Requested requested) {
      return open(requested.placerId(), requested.request(), input.sender());
    }
    if (event instanceof ReferralEvent.Screened screened) {
      NeedTables tables = setup.needTables(input.sender().id());
      List<String> needs =
          new RequestNeeds(Screening.of(screened.content(), tables).content().open(), tables)
              .asked();
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_EVENT,
          "this is a screening, so a recipient gets nothing for it. It shows "
              + Texts.first(
                  Texts.labelled(
                      "these needs, which wait for a person: ",
                      needs.stream().map(SdohDomains::name).collect(joining(", "))),
                  "no need"));
    }
    if (!(event instanceof ReferralEvent.FromReferrer update)
        || event instanceof ReferralEvent.StatusAsked) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_EVENT,
          "MSH-9",
          event instanceof ReferralEvent.StatusAsked
              ? "the gateway answers a status query itself, so a recipient gets nothing for it"
              : event instanceof ReferralEvent.PatientMerged
                  ? "this merges two records, so it changes only referrals that the running gateway"
                      + " has"
                  : event instanceof ReferralEvent.PatientUpdated
                      ? "this updates a patient, so it changes only referrals that the running"
                          + " gateway has"
                      : "this is an answer, so a recipient gets nothing for it");
    }
    Referral referral = open(update.placerId(), input.partial().get(), input.sender());
    return event instanceof ReferralEvent.CancellationAsked asked
        ? referral.cancellationAsked(asked, Instant.now())
        : referral.changed(referral.request(), Instant.now());
  }

  private Referral open(PlacerId placerId, Request request, Partner sender) {
    // An identifier's system does not go into the generated ids, so that a site's expected outputs
    // keep theirs.
    boolean hasSystem = request.format() == Format.FHIR && placerId.authority().contains(":");
    return Referral.open(
        idOf(sender, hasSystem ? new PlacerId(placerId.value(), "") : placerId),
        sender.id(),
        recipient.id(),
        placerId,
        request,
        Instant.now());
  }

  private static String idOf(Partner referrer, PlacerId placerId) {
    return UUID.nameUUIDFromBytes(
            Digest.of(referrer.id(), placerId.value(), placerId.authority()).getBytes(UTF_8))
        .toString();
  }

  /** A report goes the other way, so its reader is the referrer. */
  private Translation writeStatus(
      ReferralEvent.StatusReported report, Partner sender, Remarks remarks) {
    if (recipient.requestFormat() != Format.FHIR) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_EVENT,
          "this reports the state \"%s\". What a v2 or Direct referrer gets for that repeats its own request, so it can be shown only for a FHIR one. For a v2 one, translate its request with --status"
              .formatted(report.state().words()));
    }
    remarks.add(
        "status",
        "this is a recipient's report, so the result is the Task that a referrer gets, without what"
            + " only the request says");
    Referral referral =
        ReportedReferral.of(
            report,
            idOf(recipient, new PlacerId(requireNonNull(report.placerId()).value(), "")),
            recipient,
            sender);
    return ofFhir(
        new StatusWriter(referral, recipient, sender, setup.mappings())
            .write(referral.id(), envelope(referral), setup.validators()),
        remarks);
  }

  private Translation write(Referral whole, Partner sender, Remarks remarks) {
    if (reported != null) {
      return ReportedReferral.toReferrer(whole, reported, sender, recipient, setup, remarks);
    }
    if (sender.isConfigured()
        && recipient.isConfigured()
        && !setup.directory().mayRefer(sender, recipient.id())) {
      remarks.add(
          "recipient",
          WOULD
              + " not send this, since "
              + sender.key("refers-to")
              + " does not list "
              + recipient.id());
    }
    setup
        .rulesMetBy(sender, whole.request())
        .filter(
            rule ->
                rule.asksTheDirectory()
                    ? sender.referring().refersToDirectory()
                    : setup.directory().mayRefer(sender, rule.recipient()))
        .findFirst()
        .ifPresent(
            rule ->
                remarks.add(
                    "recipient",
                    "unless the referral names a partner, the rule at "
                        + rule.origin()
                        + " chooses "
                        + rule.recipient()));
    if (recipient.receiving().requiresConsent()
        && !whole.request().content().hasConsent(Instant.now())) {
      remarks.add(
          "consent",
          WOULD
              + " hold this, since it has no consent in force and "
              + recipient.key("requires-consent")
              + " is set");
    }
    if (ConsentTerms.of(whole).refuses(Instant.now())) {
      remarks.add("consent", WOULD + " hold this, since " + ConsentGap.REFUSED.reason());
    }
    Disclosure disclosure = setup.disclosureTo(recipient);
    Optional<String> withheld =
        disclosure
            .reasonToWithhold(whole)
            .filter(unused -> whole.lastStep().kind().bringsRequest());
    if (withheld.isPresent()) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT,
          "the running gateway would hold this, since " + withheld.get());
    }
    Referral referral = disclosure.of(whole, remarks);
    boolean known = referral.hasStep(Step.Kind.CHANGED);
    String id = referral.publishedId("preview");
    return switch (recipient.requestFormat()) {
      case FHIR ->
          ofFhir(
              ReferralWriter.write(
                  referral,
                  recipient,
                  setup.mappings(),
                  null,
                  envelope(referral),
                  setup.validators()),
              remarks);
      case HL7V2 ->
          new Translation(
              V2ByteCodec.decode(
                  V2ByteCodec.encode(
                      new V2Writer(referral, sender, recipient, setup.mappings())
                          .toRecipient(known, id, remarks))),
              "hl7",
              List.of(),
              remarks.lines());
      case FORM ->
          throw new Refusal(
              Refusal.Kind.UNSUPPORTED_TYPE,
              "the message can be read, and "
                  + recipient.id()
                  + " would see it in its inbox, so nothing is written for it"
                  + remarks.lines().stream()
                      .filter(Disclosure::isRemark)
                      .map(line -> "\n  " + line)
                      .collect(joining()));
      case JSON, SPREADSHEET ->
          Translation.inPlainJson(
              PlainWriter.asDelivered(referral), recipient, sender, recipient, setup, remarks);
      case MIME ->
          ofDirect(
              new DirectWriter(referral, sender, recipient, setup.payloadContext(), id)
                  .toRecipient(known, remarks),
              remarks);
    };
  }

  private static Translation ofFhir(FhirOutput output, Remarks remarks) {
    return new Translation(
        Fhir.prettyJson(output.bundle()) + "\n",
        "json",
        output.findings(),
        Stream.concat(remarks.lines().stream(), output.remarks().stream()).toList());
  }

  /** The XDR request or the package where there is one, and else the mail before it is secured. */
  private Translation ofDirect(OutgoingPayload outgoing, Remarks remarks) {
    if (setup.settings().direct().speaksXdr(recipient)) {
      return new Translation(
          outgoing.main(),
          "mime",
          outgoing.xdr(recipient.direct().orElseThrow()),
          List.of(),
          remarks.lines());
    }
    return recipient.takesOrders()
        ? new Translation(
            outgoing.main(), "zip", outgoing.files().get(0).content(), List.of(), remarks.lines())
        : new Translation(
            outgoing.main(),
            "eml",
            outgoing.mail(recipient.direct().orElseThrow().confirm()),
            List.of(),
            remarks.lines());
  }

  private OutgoingBundle envelope(Referral referral) {
    return new OutgoingBundle(
        referral.publishedId("preview"),
        referral.lastStep().at(),
        setup.settings().fhirBase().orElse(null));
  }
}

package io.referralgateway.translate;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import io.referralgateway.config.Setup;
import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.direct.payload.MailContents;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.FieldRule;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * Says where each value of a translation came from. It finds out by experiment: it takes away one
 * field or rule at a time, and sees which values go. So it cannot drift from what the mappers do.
 */
public final class Explanation {
  /** A field or a rule, and the output values that depend on it. */
  private record Cause(String name, String text, Set<String> lost) {}

  private static final int LONGEST_SHOWN = 80;

  private final Preview preview;
  private final List<ValuesByPath.Value> output;
  private final Map<String, Long> counts;
  private final List<Cause> causes = new ArrayList<>();
  private final Map<String, String> settings = new HashMap<>();

  private String unmatched = "fixed by the guide or the format";

  private Explanation(Preview preview, Translation translation) {
    this.preview = preview;
    this.output = ValuesByPath.of(translation.text());
    this.counts = tally(output);
  }

  /**
   * Whether the explanation is quick enough for a page. A v2 message is translated once for each of
   * its fields.
   */
  public static boolean isQuick(byte[] input) {
    return input.length <= 12_000
        || (input.length <= 300_000
            && (TranslationInput.isDirect(input) || Fhir.looksLike(Texts.decode(input))));
  }

  /** One line for each value: its place, the value and its source, separated by tabs. */
  public static List<String> of(Preview preview, byte[] input, Translation translation) {
    Explanation explanation = new Explanation(preview, translation);
    String text = Texts.decode(input);
    Partner sender;
    TranslationInput read = preview.read(input, new Remarks());
    if (TranslationInput.isDirect(input) || read.event() instanceof ReferralEvent.StatusReported) {
      sender = read.sender();
      explanation.unmatched = "converted, or " + explanation.unmatched;
      sources(input, preview.setup())
          .flatMap(source -> ValuesByPath.of(source).stream())
          .forEach(explanation::copied);
    } else if (PlainMessage.looksLike(text)) {
      sender = read.sender();
      explanation.unmatched = "converted, or " + explanation.unmatched;
      ValuesByPath.of(text).forEach(explanation::copied);
    } else if (Fhir.looksLike(text)) {
      sender = preview.namedSender();
      ValuesByPath.of(Fhir.json(Fhir.parseOrRefuse(text))).forEach(explanation::copied);
    } else {
      V2Message message = preview.parseV2(input, new Remarks());
      sender = preview.senderOf(message, new Remarks());
      explanation.experiment(message, sender);
    }
    explanation.know(preview.recipient(), true);
    explanation.know(sender, false);
    preview
        .setup()
        .settings()
        .fhirBase()
        .ifPresent(base -> explanation.settings.put(base, "gateway.http.base-url"));
    return explanation.output.stream()
        .filter(value -> !isPlumbing(value))
        .map(value -> explanation.line(value, sender))
        .distinct()
        .toList();
  }

  /** The texts of the message and the C-CDAs in an input. */
  private static Stream<String> sources(byte[] input, Setup setup) {
    MailContents contents =
        MailContents.of(
            TranslationInput.isDirect(input)
                ? TranslationInput.mail(input, setup).enclosures()
                : List.of(AttachedFile.of("", null, input)),
            setup.settings().limits().payload(),
            new Remarks());
    return Stream.concat(
            contents.message().stream(), contents.documents().stream().map(CdaDocument::file))
        .map(file -> Texts.decode(file.bytes()));
  }

  private static boolean isPlumbing(ValuesByPath.Value value) {
    return value.isTimeOfWriting()
        || value.kind().matches("Bundle\\..*|MSH-10|.*\\.(id|reference|div|meta\\..*)");
  }

  private static String key(ValuesByPath.Value value) {
    return value.kind() + "=" + value.text();
  }

  /** FHIR passes through as it is, so a value's source is wherever the input has it. */
  private void copied(ValuesByPath.Value source) {
    Set<String> equal = equalTo(source.text());
    causes.add(
        new Cause(
            source.place(),
            source.text(),
            equal.contains(key(source)) ? Set.of(key(source)) : equal));
  }

  private void experiment(V2Message message, Partner sender) {
    CodeTables tables = preview.setup().mappings().forPartner(sender.id());
    Map<String, Integer> seen = new HashMap<>();
    for (int i = 0; i < message.segments().size(); i++) {
      Segment segment = message.segments().get(i);
      int nth = seen.merge(segment.name(), 1, Integer::sum);
      for (int field : segment.filled().toArray()) {
        List<Segment> changed = new ArrayList<>(message.segments());
        changed.set(i, segment.with(field, List.of()));
        String name =
            segment.name()
                + (message.all(segment.name()).size() > 1 ? "(" + nth + ")" : "")
                + "-"
                + field;
        tryWithout(
            name, segment.text(field), () -> preview.draft(new V2Message(changed), sender, tables));
      }
    }
    tables.rules().stream()
        .filter(FieldRule::inbound)
        .forEach(
            rule ->
                tryWithout(
                    rule.origin(), "", () -> preview.draft(message, sender, tables.without(rule))));
  }

  private void tryWithout(String name, String text, Supplier<String> translation) {
    Map<String, Long> left;
    try {
      left = tally(ValuesByPath.of(translation.get()));
    } catch (Refusal essential) {
      causes.add(new Cause(name, text, equalTo(text)));
      return;
    }
    causes.add(
        new Cause(
            name,
            text,
            counts.entrySet().stream()
                .filter(entry -> left.getOrDefault(entry.getKey(), 0L) < entry.getValue())
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet())));
  }

  private Set<String> equalTo(String text) {
    return output.stream()
        .filter(value -> value.text().equals(text))
        .map(Explanation::key)
        .collect(Collectors.toSet());
  }

  private static Map<String, Long> tally(List<ValuesByPath.Value> values) {
    return values.stream()
        .filter(value -> !isPlumbing(value))
        .collect(Collectors.groupingBy(Explanation::key, Collectors.counting()));
  }

  private void know(Partner partner, boolean isRecipient) {
    if (!partner.isConfigured()) {
      return;
    }
    PartnerSettings given = partner.settings();
    BiConsumer<String, Stream<@Nullable Object>> set =
        (setting, values) ->
            values
                .filter(Objects::nonNull)
                .forEach(
                    value -> settings.putIfAbsent(String.valueOf(value), partner.key(setting)));
    set.accept("name", Stream.of(given.organisation().name()));
    set.accept("phone", Stream.of(given.organisation().phone()));
    set.accept("npi", Stream.of(given.organisation().npi()));
    set.accept("identifier-system", Stream.of(given.organisation().identifierSystem()));
    if (isRecipient) {
      partner.fhir().ifPresent(link -> set.accept("fhir.send-to", Stream.of(link.sendTo())));
      Optional.ofNullable(given.hl7v2())
          .ifPresent(
              link ->
                  set.accept(
                      "hl7v2", Stream.of(link.facility(), link.application(), link.version())));
      given
          .organisation()
          .services()
          .forEach(
              service ->
                  set.accept(
                      "services",
                      Stream.concat(
                          Stream.of(service.name()),
                          Splitter.on('|').splitToStream(requireNonNullElse(service.code(), "")))));
      for (PartnerSettings.Site site : given.organisation().locations()) {
        set.accept("locations", Stream.of(site.name(), site.phone()));
        Optional.ofNullable(site.address())
            .ifPresent(
                at ->
                    set.accept(
                        "locations",
                        Stream.of(
                            at.line(), at.city(), at.state(), at.postalCode(), at.country())));
      }
    }
  }

  private String line(ValuesByPath.Value value, Partner sender) {
    return String.join(
        "\t",
        value.kind(),
        StringUtils.abbreviate(value.text().replaceAll("\\s+", " "), LONGEST_SHOWN),
        source(value, sender));
  }

  /**
   * Removing a field can remove a whole resource, so the source of a value is the cause that
   * removes the fewest values.
   */
  private String source(ValuesByPath.Value value, Partner sender) {
    List<Cause> possible =
        causes.stream().filter(cause -> cause.lost().contains(key(value))).toList();
    List<Cause> quoting =
        possible.stream().filter(cause -> cause.text().contains(value.text())).toList();
    String setting = settings.get(value.text());
    if (setting != null
        && quoting.isEmpty()
        && (possible.isEmpty() || !value.kind().endsWith("coding.system"))) {
      return setting;
    }
    List<Cause> candidates = quoting.isEmpty() ? possible : quoting;
    int least = candidates.stream().mapToInt(cause -> cause.lost().size()).min().orElse(0);
    List<Cause> nearest =
        candidates.stream().filter(cause -> cause.lost().size() == least).toList();
    if (nearest.isEmpty()) {
      return value.kind().matches(".*extension\\.(url|valueCode)") ? "marked absent" : unmatched;
    }
    boolean zoned =
        value.text().matches(".*T.*[+-]\\d\\d:\\d\\d")
            && !nearest.get(0).text().matches(".*[+-]\\d\\d:?\\d\\d|.*Z")
            && sender.organisation().timeZone() != null;
    return nearest.stream().map(Cause::name).limit(4).collect(joining(", "))
        + (zoned ? ", " + sender.key("time-zone") : "");
  }
}

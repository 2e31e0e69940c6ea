package io.referralgateway.format.fhir.validation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.hash.HashCode;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.hl7.fhir.r5.elementmodel.Element;
import org.hl7.fhir.r5.model.ElementDefinition;
import org.hl7.fhir.r5.model.StructureDefinition;
import org.hl7.fhir.utilities.validation.ValidationMessage;
import org.jspecify.annotations.Nullable;

/**
 * What the validator has said of values that passed. The same codes, names and addresses come in
 * referral after referral, and twice in one BSeR message.
 *
 * <p>A verdict is used again only where nothing but the value and its definition can have decided
 * it. References, extensions, attachments, narratives and every rule on a whole resource are
 * checked each time.
 */
final class PassedValueCache {
  private static final int MOST_KEPT = 20_000;
  private static final int LONGEST_VALUE = 500;
  private static final Set<String> SELF_CONTAINED_TYPES =
      Set.of(
          "CodeableConcept",
          "Coding",
          "Identifier",
          "HumanName",
          "Address",
          "ContactPoint",
          "Quantity",
          "Period",
          "Meta",
          "code",
          "boolean",
          "string",
          "date",
          "dateTime");
  private static final Set<String> LEADS_ELSEWHERE = Set.of("id", "extension", "assigner");
  private static final Pattern LOOKS_ELSEWHERE =
      Pattern.compile("%(?!ucum|context)|resolve\\(|now\\(|today\\(|timeOfDay\\(");

  /** Definitions are compared by identity, and the value is kept only as its hash. */
  record Key(
      StructureDefinition profile,
      ElementDefinition definition,
      ElementDefinition applied,
      HashCode value) {}

  /** The location of each message is relative to the value. */
  private final Cache<Key, List<ValidationMessage>> passed =
      CacheBuilder.newBuilder().maximumSize(MOST_KEPT).build();

  private final Map<ElementDefinition, Boolean> selfContained = new ConcurrentHashMap<>();

  /** Null where the verdict may depend on more than the value. */
  @Nullable Key keyOf(
      StructureDefinition profile,
      ElementDefinition definition,
      ElementDefinition applied,
      Element parent,
      Element value,
      @Nullable String language) {
    if (!SELF_CONTAINED_TYPES.contains(value.fhirType())
        || !(parent.isResource() || parent.fhirType().equals("BackboneElement"))
        || !selfContained.computeIfAbsent(applied, unused -> isSelfContained(profile, applied))) {
      return null;
    }
    Hasher hasher = Hashing.sha256().newHasher();
    put(hasher, language);
    return add(value, hasher) ? new Key(profile, definition, applied, hasher.hash()) : null;
  }

  /**
   * Adds the messages that the value drew before, at its present place. False if it has not passed
   * before.
   */
  boolean repeat(Key key, String place, List<ValidationMessage> messages) {
    List<ValidationMessage> known = passed.getIfPresent(key);
    if (known != null) {
      known.forEach(message -> messages.add(moved(message, place + message.getLocation())));
    }
    return known != null;
  }

  void keep(Key key, String place, List<ValidationMessage> messages) {
    if (messages.stream()
        .allMatch(
            message ->
                !message.isError()
                    && message.getLocation().startsWith(place)
                    && !message.getMessage().contains(place))) {
      passed.put(
          key,
          messages.stream()
              .map(message -> moved(message, message.getLocation().substring(place.length())))
              .toList());
    }
  }

  private static ValidationMessage moved(ValidationMessage message, String location) {
    return new ValidationMessage(
            message.getSource(),
            message.getType(),
            location,
            message.getMessage(),
            message.getLevel())
        .setMessageId(message.getMessageId());
  }

  private static boolean add(Element element, Hasher hasher) {
    String text = requireNonNullElse(element.getValue(), "");
    if (LEADS_ELSEWHERE.contains(element.getName())
        || element.isNull()
        || text.length() > LONGEST_VALUE
        || text.startsWith("#")
        || text.startsWith("urn:uuid:")) {
      return false;
    }
    put(hasher, element.getName());
    put(hasher, element.getValue());
    if (element.hasChildren()) {
      for (Element child : element.getChildren()) {
        if (!add(child, hasher.putBoolean(true))) {
          return false;
        }
      }
    }
    hasher.putBoolean(false);
    return true;
  }

  private static void put(Hasher hasher, @Nullable String text) {
    byte[] bytes = requireNonNullElse(text, "").getBytes(UTF_8);
    hasher.putInt(text == null ? -1 : bytes.length).putBytes(bytes);
  }

  /** No rule on the element, on any slice of it or on any part of it looks beyond the value. */
  private static boolean isSelfContained(StructureDefinition profile, ElementDefinition applied) {
    return profile.getSnapshot().getElement().stream()
        .filter(element -> element.getPath().startsWith(applied.getPath()))
        .allMatch(
            element ->
                !element.hasMinValue()
                    && !element.hasMaxValue()
                    && !(element.hasBinding() && element.getBinding().hasAdditional())
                    && element.getType().stream()
                        .noneMatch(
                            type -> type.hasProfile() && !type.getWorkingCode().equals("Extension"))
                    && element.getConstraint().stream()
                        .noneMatch(
                            rule ->
                                rule.hasExpression()
                                    && LOOKS_ELSEWHERE.matcher(rule.getExpression()).find()));
  }
}

package io.referralgateway.format.hl7v2;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.hl7v2.DefaultHapiContext;
import ca.uhn.hl7v2.HL7Exception;
import ca.uhn.hl7v2.HapiContext;
import ca.uhn.hl7v2.model.Composite;
import ca.uhn.hl7v2.model.ExtraComponents;
import ca.uhn.hl7v2.model.GenericMessage;
import ca.uhn.hl7v2.model.GenericSegment;
import ca.uhn.hl7v2.model.Primitive;
import ca.uhn.hl7v2.model.Type;
import ca.uhn.hl7v2.model.Variable;
import ca.uhn.hl7v2.parser.EncodingCharacters;
import ca.uhn.hl7v2.parser.GenericModelClassFactory;
import ca.uhn.hl7v2.parser.PipeParser;
import ca.uhn.hl7v2.validation.impl.ValidationContextFactory;
import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * The pipe encoding. HAPI's parser reads it into generic segments, since its typed structures end
 * at 2.8.1 and lose a segment that is out of order. HAPI writes only from a model that is slow to
 * build, so the same text is joined here.
 */
public final class Er7Codec {
  private static final String STANDARD_DELIMITERS = "^~\\&";
  private static final EncodingCharacters STANDARD =
      new EncodingCharacters('|', STANDARD_DELIMITERS);

  /** The segments whose first two fields are the delimiters. */
  private static final Set<String> HEADERS = Set.of("MSH", "BHS", "FHS");

  private static final TextEscaping ESCAPING = new TextEscaping();
  private static final PipeParser PARSER = newParser();

  private Er7Codec() {}

  private static PipeParser newParser() {
    HapiContext context = new DefaultHapiContext(new GenericModelClassFactory());
    context.setValidationContext(ValidationContextFactory.noValidation());
    context.getParserConfiguration().setValidating(false);
    context.getParserConfiguration().setEscaping(ESCAPING);
    return context.getPipeParser();
  }

  public static V2Message parse(String text) {
    Er7Lines lines = Er7Lines.of(text);
    GenericMessage parent = newParent();
    return new V2Message(
        lines.segments().stream().map(line -> parse(line, lines.delimiters(), parent)).toList());
  }

  /** The message with the standard delimiters, each segment ended by CR. */
  public static String encode(V2Message message) {
    StringBuilder text = new StringBuilder(1024);
    for (Segment segment : message.segments()) {
      text.append(segment.name());
      boolean isHeader = HEADERS.contains(segment.name());
      if (isHeader) {
        text.append('|').append(STANDARD_DELIMITERS);
      }
      for (int number = isHeader ? 3 : 1; number <= segment.size(); number++) {
        text.append('|');
        List<Field> repetitions = segment.raw(number);
        for (int repetition = 0; repetition < repetitions.size(); repetition++) {
          encode(repetitions.get(repetition), repetition == 0 ? text : text.append('~'));
        }
      }
      strip(text, '|').append('\r');
    }
    return text.toString();
  }

  private static void encode(Field field, StringBuilder text) {
    for (List<String> component : field.components()) {
      for (String part : component) {
        text.append(ESCAPING.escape(part, STANDARD)).append('&');
      }
      strip(text, '&').append('^');
    }
    strip(text, '^');
  }

  /** Takes off the delimiters of empty parts at the end. A value has none, since it is escaped. */
  @CanIgnoreReturnValue
  private static StringBuilder strip(StringBuilder text, char delimiter) {
    while (text.charAt(text.length() - 1) == delimiter) {
      text.setLength(text.length() - 1);
    }
    return text;
  }

  private static GenericMessage newParent() {
    GenericMessage parent = new GenericMessage.V251(PARSER.getFactory());
    parent.setParser(PARSER);
    return parent;
  }

  private static Segment parse(String line, EncodingCharacters delimiters, GenericMessage parent) {
    GenericSegment parsed = new GenericSegment(parent, line.substring(0, 3));
    List<List<Field>> fields = new ArrayList<>();
    try {
      PARSER.parse(parsed, line, delimiters);
      for (int number = 1; number <= parsed.numFields(); number++) {
        fields.add(map(Arrays.asList(parsed.getField(number)), Er7Codec::fieldOf));
      }
    } catch (HL7Exception e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          parsed.getName(),
          "the segment cannot be parsed: " + e.getMessageWithoutLocation());
    }
    return new Segment(parsed.getName(), fields);
  }

  private static Field fieldOf(Type repetition) {
    return new Field(
        map(partsOf(repetition), component -> map(partsOf(component), Er7Codec::valueOf)));
  }

  /** Most of these lists have one item or none, for which a stream takes many times as long. */
  private static <T> List<T> map(List<Type> parts, Function<Type, T> reading) {
    return List.copyOf(Lists.transform(parts, reading::apply));
  }

  private static List<Type> partsOf(Type type) {
    Type data = dataOf(type);
    if (data instanceof Composite composite) {
      return List.of(composite.getComponents());
    }
    List<Type> parts = new ArrayList<>(List.of(data));
    ExtraComponents extra = data.getExtraComponents();
    for (int i = 0; i < extra.numComponents(); i++) {
      parts.add(extra.getComponent(i));
    }
    return parts;
  }

  private static Type dataOf(Type type) {
    return type instanceof Variable variable ? dataOf(variable.getData()) : type;
  }

  private static String valueOf(Type type) {
    return dataOf(type) instanceof Primitive primitive
        ? requireNonNullElse(primitive.getValue(), "")
        : "";
  }
}

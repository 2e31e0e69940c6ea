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
import ca.uhn.hl7v2.util.Terser;
import ca.uhn.hl7v2.validation.impl.ValidationContextFactory;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The pipe encoding, by HAPI's parser on generic segments. HAPI's typed structures end at 2.8.1 and
 * lose a segment that is out of order, so they are not used.
 */
public final class Er7Codec {
  private static final String STANDARD_DELIMITERS = "^~\\&";
  private static final EncodingCharacters STANDARD =
      new EncodingCharacters('|', STANDARD_DELIMITERS);
  private static final PipeParser PARSER = newParser();

  private Er7Codec() {}

  private static PipeParser newParser() {
    HapiContext context = new DefaultHapiContext(new GenericModelClassFactory());
    context.setValidationContext(ValidationContextFactory.noValidation());
    context.getParserConfiguration().setValidating(false);
    context.getParserConfiguration().setEscaping(new TextEscaping());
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
    GenericMessage parent = newParent();
    StringBuilder text = new StringBuilder();
    for (Segment segment : message.segments()) {
      text.append(
              encode(
                  segment.name().equals("MSH")
                      ? segment.with(1, "|").with(2, STANDARD_DELIMITERS)
                      : segment,
                  parent))
          .append('\r');
    }
    return text.toString();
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
        fields.add(Arrays.stream(parsed.getField(number)).map(Er7Codec::fieldOf).toList());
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
        partsOf(repetition).stream()
            .map(component -> partsOf(component).stream().map(Er7Codec::valueOf).toList())
            .toList());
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

  private static String encode(Segment segment, GenericMessage parent) {
    GenericSegment target = new GenericSegment(parent, segment.name());
    try {
      for (int number = 1; number <= segment.size(); number++) {
        List<Field> repetitions = segment.raw(number);
        for (int repetition = 0; repetition < repetitions.size(); repetition++) {
          fill(target.getField(number, repetition), repetitions.get(repetition));
        }
      }
    } catch (HL7Exception e) {
      throw new IllegalStateException("a generic segment refused a value", e);
    }
    return PARSER.doEncode(target, STANDARD);
  }

  private static void fill(Type target, Field field) throws HL7Exception {
    for (int component = 0; component < field.components().size(); component++) {
      List<String> parts = field.components().get(component);
      for (int part = 0; part < parts.size(); part++) {
        Terser.getPrimitive(target, component + 1, part + 1).setValue(parts.get(part));
      }
    }
  }
}

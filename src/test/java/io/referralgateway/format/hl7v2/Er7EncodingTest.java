package io.referralgateway.format.hl7v2;

import static org.assertj.core.api.Assertions.assertThat;

import ca.uhn.hl7v2.DefaultHapiContext;
import ca.uhn.hl7v2.HL7Exception;
import ca.uhn.hl7v2.HapiContext;
import ca.uhn.hl7v2.model.GenericMessage;
import ca.uhn.hl7v2.model.GenericSegment;
import ca.uhn.hl7v2.model.Type;
import ca.uhn.hl7v2.parser.EncodingCharacters;
import ca.uhn.hl7v2.parser.GenericModelClassFactory;
import ca.uhn.hl7v2.parser.PipeParser;
import ca.uhn.hl7v2.util.Terser;
import ca.uhn.hl7v2.validation.impl.ValidationContextFactory;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.Shared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * The gateway's text must be HAPI's to the character. A resend is known by the digest of that text,
 * and the stored digests include HAPI's.
 */
class Er7EncodingTest {
  private static final List<String> VALUES =
      List.of(
          "",
          "",
          "",
          "a",
          "b c",
          " ",
          " d ",
          "\t",
          "\"\"",
          "|",
          "^",
          "~",
          "&",
          "\\",
          "#",
          "\n",
          "x\r\ny",
          "\\.br\\",
          "\u0000",
          "é\uD83D\uDE00");
  private static final List<String> NAMES =
      List.of("MSH", "PID", "OBX", "NTE", "ZZ1", "BHS", "FHS", "BTS");
  private static final PipeParser HAPI = newParser();

  private final Random random = new Random(18);

  private static PipeParser newParser() {
    HapiContext context = new DefaultHapiContext(new GenericModelClassFactory());
    context.setValidationContext(ValidationContextFactory.noValidation());
    context.getParserConfiguration().setValidating(false);
    context.getParserConfiguration().setEscaping(new TextEscaping());
    return context.getPipeParser();
  }

  private static String byHapi(Segment given) throws HL7Exception {
    Segment segment =
        given.name().matches("MSH|BHS|FHS") ? given.with(1, "|").with(2, "^~\\&") : given;
    GenericMessage parent = new GenericMessage.V251(HAPI.getFactory());
    parent.setParser(HAPI);
    GenericSegment target = new GenericSegment(parent, segment.name());
    for (int number = 1; number <= segment.size(); number++) {
      for (int repetition = 0; repetition < segment.raw(number).size(); repetition++) {
        fill(target.getField(number, repetition), segment.raw(number).get(repetition));
      }
    }
    return HAPI.doEncode(target, new EncodingCharacters('|', "^~\\&")) + "\r";
  }

  private static void fill(Type target, Field field) throws HL7Exception {
    for (int component = 0; component < field.components().size(); component++) {
      List<String> parts = field.components().get(component);
      for (int part = 0; part < parts.size(); part++) {
        Terser.getPrimitive(target, component + 1, part + 1).setValue(parts.get(part));
      }
    }
  }

  private static void assertAgreement(Segment segment) throws HL7Exception {
    assertThat(Er7Codec.encode(new V2Message(List.of(segment)))).isEqualTo(byHapi(segment));
  }

  private <T> List<T> upTo(int most, Supplier<T> part) {
    return Stream.generate(part).limit(random.nextInt(most + 1)).toList();
  }

  private <T> T anyOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  @Test
  void segmentsOfAnyShapeAreWrittenAsByHapi() throws HL7Exception {
    for (int i = 0; i < 20_000; i++) {
      assertAgreement(
          new Segment(
              anyOf(NAMES),
              upTo(
                  6, () -> upTo(3, () -> new Field(upTo(3, () -> upTo(3, () -> anyOf(VALUES))))))));
    }
  }

  @Test
  void thePublicSamplesAreWrittenAsByHapi() throws IOException, HL7Exception {
    List<Segment> segments = new ArrayList<>();
    try (Stream<Path> files = Files.list(Shared.path("samples/v2"))) {
      for (Path file : files.toList()) {
        try {
          segments.addAll(V2ByteCodec.parse(Files.readAllBytes(file)).segments());
        } catch (Refusal unreadable) {
          // PublicSamplesTest says which these are.
        }
      }
    }

    assertThat(segments).hasSizeGreaterThan(200);
    for (Segment segment : segments) {
      assertAgreement(segment);
    }
  }
}

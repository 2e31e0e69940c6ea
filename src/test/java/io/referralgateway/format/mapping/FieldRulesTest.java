package io.referralgateway.format.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.FieldRuleApplier;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FieldRulesTest {
  @TempDir Path folder;

  private Path configWith(String... rules) throws IOException {
    Files.createDirectories(folder.resolve("a/codes"));
    Files.writeString(folder.resolve("a/codes/local.csv"), "code,value\nx,ONE\ny,TWO^Second\n");
    Files.writeString(
        folder.resolve("a/fields.csv"),
        "direction,field,action,value\n" + String.join("\n", rules));
    return Files.writeString(
        folder.resolve("gateway.yml"),
        "gateway: {mappings-dir: '%s', partners: {a: {name: A, hl7v2: {facility: A}}}}"
            .formatted(folder));
  }

  private String mapped(Ref ref, String... rules) throws IOException {
    return Er7Codec.encode(
        FieldRuleApplier.inbound(
            V2ByteCodec.parse(ref.bytes()),
            Setup.load(configWith(rules)).mappings().forPartner("a")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "in,RF1-6,from,ZRF-2.1;RF1-6;Z77",
        "IN,rf1-6.2,FROM,zrf-2.2;RF1-6.2;Own",
        "in,RF1-2,from,ZRF-9;RF1-2;R",
        "in,RF1-2,default,S;RF1-2;R",
        "in,RF1-4,default,WR^Report;RF1-4;WR^Report",
        "in,RF1-2,set,S;RF1-2;S",
        "in,PID-5.2,set,A|B^C;PID-5.2;A\\F\\B\\S\\C",
        "in,PID-11,drop,;PID-11;''",
        "in,PID-11.1,drop,;PID-11;^^Dayton^OH^45402",
        "in,ZRF-3,translate,local;ZRF-3;ONE~TWO^Second~z",
        "in,PRD(RT)-7,from,ZRF-1;PRD-7;CTR",
        "in,PRD(RP)-7.1,set,5;PRD-7;5^NPI",
        "out,RF1-2,set,S;RF1-2;R"
      })
  void eachActionChangesItsFieldAlone(String rule, String place, String value) throws IOException {
    assertThat(new Hl7(mapped(Ref.any().plus("ZRF|CTR|Z77^Own|X~y~z"), rule)).get(place))
        .isEqualTo(value);
  }

  @Test
  void rulesApplyInOrderAndToEachSegmentOfAKind() throws IOException {
    assertThat(
            new Hl7(
                    mapped(
                        Ref.any().without("DG1").plus("DG1|1||||||x", "DG1|2||||||y"),
                        "in,DG1-3.1,from,DG1-7",
                        "in,DG1-3,translate,local",
                        "in,DG1-7,drop,"))
                .segments("DG1"))
        .containsExactly("DG1|1||ONE", "DG1|2||TWO^Second");
  }

  @Test
  void anEmptiedFileIsAFault() throws IOException {
    Path config = configWith();
    Files.writeString(folder.resolve("a/fields.csv"), "");
    assertThat(CommandRun.of("check", "--config", config).err())
        .contains("fields.csv: the file is empty");
  }

  @Test
  void aDefaultNeitherUndoesAnEarlierValueNorMakesUpAPatient() throws IOException {
    assertThat(mapped(Ref.any().as("I13"), "in,RF1-4,default,WR")).doesNotContain("WR");
    assertThat(mapped(Ref.any().without("PID"), "in,PID-8,default,U")).doesNotContain("PID");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "up,PID-7,drop,;in or out",
        "in,PID7,drop,;is not a field",
        "in,PID-7,from,birthday;is not a field",
        "in,PID-7,eval,1;is not from, default",
        "in,PID-7,set,;use drop",
        "in,MSH-4,set,OTHER;cannot be mapped",
        "in,PID-8,translate,../secret;there is no table"
      })
  void checkNamesTheFileAndLineOfAFault(String rule, String fault) throws IOException {
    CommandRun check = CommandRun.of("check", "--config", configWith("in,PID-19,drop,", rule));
    assertThat(check.status()).isEqualTo(2);
    assertThat(check.err()).contains(fault).containsPattern("fields.csv(:|, line )3");
  }
}

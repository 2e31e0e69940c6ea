package io.referralgateway.format.mapping;

import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

class ReloadTest extends RunningGateway {
  @Test
  void anEditTakesEffectAndABrokenOneLeavesTheLastGoodSet() throws IOException {
    Path file = Files.createDirectories(FOLDER.resolve("mappings/edited")).resolve("fields.csv");
    Callable<String> sent = () -> GATEWAY.refer(Ref.any().with("MSH-4", "EDITED")).get("ZGW-1");
    Files.writeString(file, "direction,field,action,value\nout,ZGW-1,set,first");
    Waiting.until(sent, "first"::equals);
    Files.writeString(file, "direction,field,action,value\nout,ZGW-1,sett,second");
    Waiting.until(
        this::log,
        log -> log.contains("the last good ones stay in force") && log.contains("fields.csv"));
    Waiting.until(sent, "first"::equals);
    Files.writeString(file, "direction,field,action,value\nout,ZGW-1,from,PID-8");
    Waiting.until(sent, "F"::equals);
  }
}

package dev.reprise.solve;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Hears a solve's decisions. */
public final class Decisions implements Consumer<Decision> {
    private final List<Decision> heard = new CopyOnWriteArrayList<>();

    @Override
    public void accept(Decision decision) {
        heard.add(decision);
    }

    private <T> Stream<T> all(Class<T> kind) {
        return heard.stream().filter(kind::isInstance).map(kind::cast);
    }

    public List<Route> taken() {
        return all(Decision.Choice.class).map(Decision.Choice::taken).toList();
    }

    /** It fails if no lanes ran. */
    public int leftToTheHost() {
        return all(Decision.HandOver.class).findFirst().orElseThrow().left();
    }
}

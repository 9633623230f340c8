use crate::folder::Folder;

/// A folder with `g.gra` and `g.dat`, which list each of `edges` at both ends, as often as given.
fn folder_with(vertices: usize, edges: impl IntoIterator<Item = [u32; 2]>) -> Folder {
    let (mut rows, mut count) = (vec![vec![]; vertices], 0);
    for [u, v] in edges {
        rows[u as usize].push(v);
        rows[v as usize].push(u);
        count += 1;
    }
    let (mut words, mut offsets) = (vec![vertices as u32, count], vec![]);
    for (vertex, row) in (0..).zip(rows) {
        offsets.push(4 * words.len() as u32);
        words.extend([vertex, row.len() as u32].into_iter().chain(row));
    }
    let folder = Folder::with(&[]);
    for (name, words) in [("g.gra", words), ("g.dat", offsets)] {
        folder.write(name, words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
    }
    folder
}

fn clique(vertices: std::ops::Range<u32>) -> impl Iterator<Item = [u32; 2]> {
    vertices.clone().flat_map(move |u| (u + 1..vertices.end).map(move |v| [u, v]))
}

const FILES: &str = "purlin-viral --inputpath=g.gra --headerpath=g.dat --outputpath=out";

fn assert_writes(folder: &Folder, flags: &str, expected: &str) {
    for ranks in [1, 3] {
        folder.run(ranks, &format!("{FILES} {flags}"));
        assert_eq!(folder.read("out"), expected, "{flags} at {ranks} ranks");
    }
}

#[test]
fn one_triangle() {
    let folder = folder_with(3, clique(0..3));
    assert_writes(&folder, "--startk=0 --endk=3", "1 1 0 0\n");
    assert_eq!(folder.json(2, "purlin truss g.gra --k 3 -o out")["truss_edges"], 3);
    assert_eq!(folder.read("out"), "0 1 2\n");
}

#[test]
fn two_disjoint_triangles() {
    let folder = folder_with(7, clique(0..3).chain(clique(4..7)));
    assert_writes(&folder, "--verbose=1 --startk=1 --endk=2", "1\n2\n0 1 2\n4 5 6\n0\n");
}

#[test]
fn a_triangle_with_a_loop_and_a_doubled_edge() {
    let folder = folder_with(3, clique(0..3).chain([[1, 1], [0, 2]]));
    assert_writes(&folder, "--verbose=1 --startk=1 --endk=2", "1\n1\n0 1 2\n0\n");
}

#[test]
fn a_clique_of_300() {
    assert_writes(&folder_with(300, clique(0..300)), "--startk=296 --endk=300", "1 1 1 0 0\n");
}

#[test]
fn a_star_with_100_000_leaves() {
    let folder = folder_with(100_001, (1..=100_000).map(|leaf| [0, leaf]));
    assert_writes(&folder, "--startk=0 --endk=1", "1 0\n");
    assert_eq!(folder.json(2, "purlin truss g.gra")["edges_by_truss"]["2"], 100_000);
}

/// Cliques of 4, 5 and 6. The vertex 15 touches all three, and 0 touches the last.
fn three_cliques() -> Folder {
    let bridges = [[15, 1], [15, 4], [15, 9], [0, 14]];
    folder_with(16, clique(0..4).chain(clique(4..9)).chain(clique(9..15)).chain(bridges))
}

#[test]
fn any_startk_gives_the_same_trusses() {
    let folder = three_cliques();
    let last = "9 10 11 12 13 14\n";
    assert_writes(
        &folder,
        "--verbose=1 --startk=3 --endk=5",
        &format!("1\n2\n4 5 6 7 8\n{last}1\n1\n{last}0\n"),
    );
    assert_writes(&folder, "--verbose=1 --startk=4 --endk=4", &format!("1\n1\n{last}"));
}

#[test]
fn k_above_the_largest_truss() {
    let folder = three_cliques();
    assert_writes(&folder, "--startk=4294967294 --endk=4294967295", "0 0\n");
    assert_writes(&folder, "--taskid=2 --endk=5 --p=1 --verbose=1", "0\n");
}

#[test]
fn influencers_with_and_without_their_groups() {
    let folder = three_cliques();
    assert_writes(&folder, "--taskid=2 --endk=2 --p=2", "3\n0 14 15\n");
    assert_writes(
        &folder,
        "--taskid=2 --endk=3 --p=2 --verbose=1",
        "1\n15\n4 5 6 7 8 9 10 11 12 13 14\n",
    );
    assert_eq!(
        folder.json(2, "purlin influencers g.gra --k 4 --min-groups 2 -o out")["influencers"],
        3
    );
    assert_eq!(folder.read("out"), "0 2\n14 2\n15 3\n");
}

#[test]
fn mistakes_are_named() {
    let folder = three_cliques();
    folder.assert_refused(2, &format!("{FILES} --startk=3 --endk=2"), 2, "--startk=3 is above");
    folder.assert_refused(1, &format!("{FILES} --taskid=2 --endk=2"), 2, "required");
    folder.write("g.dat", [8, 0, 0, 0].repeat(16));
    folder.assert_refused(2, &format!("{FILES} --endk=2"), 1, "g.dat disagrees with g.gra");
}

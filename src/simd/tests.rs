//! Every instruction set that this processor runs, against answers worked out with plain searches.

use super::level::Level;
use super::*;
use crate::util::random::Random;

const KEYS: u32 = 200;
const DYING: u32 = u32::MAX - 7;

fn random_set(random: &mut Random) -> Vec<u32> {
    let density = random.below(101);
    (0..=KEYS).filter(|_| random.below(100) < density).collect()
}

fn for_each_case(check: impl Fn(Simd, &mut Random, &[u32], &[u32])) {
    for (simd, seed) in Simd::available().into_iter().flat_map(|s| (0..300).map(move |n| (s, n))) {
        let mut random = Random::new(seed, 0);
        let (first, second) = (random_set(&mut random), random_set(&mut random));
        check(simd, &mut random, &first, &second);
    }
}

/// Marks `list` over an older marking, by either method, sometimes across a wrap of the base.
fn marking(random: &mut Random, list: &[u32], wanted: &[u32]) -> Positions {
    let mut marked = Positions::covering(random.below(2) as usize * 90, KEYS as usize).unwrap();
    marked.base = [1, u32::MAX - 250][random.below(2) as usize];
    marked.mark(&random_set(random));
    if random.below(2) == 0 {
        marked.mark(list);
    } else {
        marked.restart(list.len());
        marked.mark_only(list, wanted);
    }
    marked
}

#[test]
fn counts_the_common_keys() {
    for_each_case(|simd, random, first, second| {
        let mut flags = Flags::covering(random.below(2) as usize * 90, KEYS as usize).unwrap();
        flags.set(second, true);
        let expected = first.iter().filter(|key| second.contains(key)).count();
        assert_eq!(flags.count_common(first), expected);
        assert_eq!(simd.count_common(first, second), expected);

        let [a, b] = [first, second].map(|list| {
            let list = &list[..list.len().min(random.below(33) as usize)];
            (list, (random.word() % (1 << list.len())) as u32)
        });
        let has = |(list, mask): (&[u32], u32), key: u32| {
            list.iter().position(|&other| other == key).is_some_and(|at| mask >> at & 1 == 1)
        };
        let expected = (0..=KEYS).filter(|&key| has(a, key) && has(b, key)).count();
        assert_eq!(simd.count_common_among(a, b), expected);
        let words = Vec::from_iter(first.iter().take(64).map(|key| key % 3));
        let bits = words.iter().enumerate().map(|(at, &word)| u64::from(word != 0) << at);
        assert_eq!(simd.nonzeros(&words), bits.sum());
        if let Some(block) = first.first_chunk() {
            let (len, bound) = (random.below(9) as usize, random.below(30) as u32);
            let below = block[..len].iter().filter(|&&key| key < bound).count();
            assert_eq!(simd.count_below(block, len, bound) as usize, below);
        }
    });
}

#[test]
fn selects_and_counts_the_members_of_a_bit_set() {
    for_each_case(|simd, _, first, second| {
        let mut marks = BitMarks::<&[u32]>::new(KEYS as usize).unwrap();
        marks.mark(first);
        let (set, mut selected) = (marks.mark(second), vec![7]);
        for inside in [false, true] {
            simd.select_members(first, set, inside, &mut selected);
            assert!(selected.iter().eq(first.iter().filter(|key| second.contains(key) == inside)));
        }
        assert_eq!(simd.count_members(first, set), selected.len());
    });
}

#[test]
fn tallies_the_common_keys_and_nothing_beyond() {
    for_each_case(|simd, random, first, second| {
        let marked = marking(random, second, first);
        let (mut tallies, mut positions) =
            (vec![5; first.len() + random.below(40) as usize], vec![]);
        simd.tally_common(first, &mut tallies, &marked, &mut positions).unwrap();
        for (at, &tally) in tallies.iter().enumerate() {
            let common = first.get(at).is_some_and(|key| second.contains(key));
            assert_eq!(tally, 5 + u32::from(common), "{simd:?}");
        }
        let expected = first.iter().filter_map(|key| second.binary_search(key).ok());
        assert_eq!(positions, expected.map(|at| at as u32).collect::<Vec<_>>(), "{simd:?}");
    });
}

#[test]
fn lists_the_survivors_of_broken_triangles() {
    for_each_case(|simd, random, first, second| {
        let mut entry = |&key: &u32| [key, key + 1000, DYING, DYING + 1][random.below(4) as usize];
        let entries: [Vec<_>; 2] =
            [first, second].map(|keys| keys.iter().map(&mut entry).collect());
        let ends = [60, 130];
        let (mut expected, mut expected_above) = ([vec![], vec![]], [0, 0]);
        for (at, key) in first.iter().enumerate() {
            let Ok(other) = second.binary_search(key) else { continue };
            let pair = [entries[0][at], entries[1][other]];
            for end in (0..2).filter(|&end| pair[end] < DEAD) {
                if pair[1 - end] < DEAD || pair[1 - end] == DYING && *key > ends[end] {
                    expected[end].push(pair[end]);
                    expected_above[end] += usize::from(*key > ends[end]);
                }
            }
        }
        let edge =
            BrokenEdge { ends, keys: first, entries: [&entries[0], &entries[1]], dying: DYING };
        let mut losses = [vec![], vec![]];
        let above = simd.list_losses(&edge, &marking(random, second, first), &mut losses).unwrap();
        assert_eq!((losses, above), (expected, expected_above), "{simd:?}");
    });
}

#[test]
fn sorts_distinct_keys_of_every_length() {
    for simd in Simd::available() {
        for len in 0..200u32 {
            let mut row = Vec::from_iter((0..len).map(|at| (at + len).wrapping_mul(0x9E37_79B9)));
            let mut expected = row.clone();
            expected.sort_unstable();
            simd.sort_distinct(&mut row);
            assert_eq!(row, expected, "{simd:?}");
        }
    }
}

#[test]
fn finds_the_members_among_a_block_of_either_width() {
    for_each_case(|simd, random, _, _| {
        let (set, first) = ([(); 3].map(|()| random.word()), 64 * random.below(4));
        let wide = [(); 8].map(|()| first + random.below(192));
        let is_member = |&at: &usize| crate::util::bits::get(&set, (wide[at] - first) as usize);
        let expected: u32 = (0..8).filter(is_member).map(|at| 1 << at).sum();
        assert_eq!(simd.members_among(&wide, first as usize, &set), expected);
        // Keys that the set does not cover leave the others' bits right.
        let mut narrow = wide.map(|key| key as u32);
        (narrow[6], narrow[7]) = (0, u32::MAX);
        assert_eq!(simd.members_among(&narrow, first as usize, &set) % 64, expected % 64);
    });
}

#[test]
fn bytes_are_compared_without_their_sign() {
    let block = std::array::from_fn(|at| (37 * at) as u8);
    for bound in 0..=u8::MAX {
        let below = (0..32).filter(|&at| block[at] < bound).map(|at| 1 << at);
        assert_eq!(super::bytes_below(&block, bound), below.sum::<u32>());
    }
}
